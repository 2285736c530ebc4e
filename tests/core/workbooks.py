"""One made-up table as each kind of workbook: per cent cells, a merged setting, and the hidden row R4."""

import io
import zipfile

import openpyxl
import xlwt

NAMES = ["run", "temp", "yield"]
STORED = [["R1", 150, 0.07], ["R2", None, 0.575], ["R3", 170, 0.123456789012345], ["R4", 180, 0.29]]
SHOWN = (("R1", 150, 7), ("R2", 150, 57.5), ("R3", 170, 12.3456789012345), ("R4", 180, 29))


def saved(book):
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def zipped(parts):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, part in parts.items():
            archive.writestr(zipfile.ZipInfo(name), part)
    return content.getvalue()


def parts_of(content):
    archive = zipfile.ZipFile(io.BytesIO(content))
    return {name: archive.read(name) for name in archive.namelist()}


def xlsx(rows=(NAMES, *STORED), number_format="0%", merged=("B2:B3",)):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cell in book.active["C"]:
        cell.number_format = number_format
    for block in merged:
        book.active.merge_cells(block)
    book.active.row_dimensions[5].hidden = True
    return saved(book)


def strict():
    def renamed(part):
        usual, new = b"http://schemas.openxmlformats.org/", b"http://purl.oclc.org/ooxml/"
        part = part.replace(usual + b"spreadsheetml/2006/main", new + b"spreadsheetml/main")
        return part.replace(usual + b"officeDocument/2006/relationships", new + b"officeDocument/relationships")

    return zipped({name: renamed(part) for name, part in parts_of(xlsx()).items()})


def xls():
    book = xlwt.Workbook()
    sheet, per_cent = book.add_sheet("Runs"), xlwt.easyxf(num_format_str="0.0%")
    for column, name in enumerate(NAMES):
        sheet.write(0, column, name)
    for row, (name, temp, share) in enumerate(STORED, 1):
        sheet.write(row, 0, name)
        sheet.write(row, 2, share, per_cent)
        if row > 2:
            sheet.write(row, 1, temp)
    sheet.write_merge(1, 2, 1, 1, 150)
    sheet.row(4).hidden = True
    return saved(book)


def ods(last_row_repeats=1):
    def text(words):
        comment = "<office:annotation><text:p>checked</text:p></office:annotation>"
        return f'<table:table-cell office:value-type="string">{comment}<text:p>{words}</text:p></table:table-cell>'

    def number(value, kind="float", more=""):
        if value is None:
            return "<table:covered-table-cell/>"
        return f'<table:table-cell office:value-type="{kind}" office:value="{value}" {more}/>'

    blanks = '<table:table-cell table:number-columns-repeated="16000"/>'
    rows = f"<table:table-row>{''.join(map(text, NAMES))}</table:table-row>"
    for name, temp, share in STORED:
        span = 'table:number-rows-spanned="2"' * (name == "R1")
        last = f'table:visibility="collapse" table:number-rows-repeated="{last_row_repeats}"' * (name == "R4")
        cells = text(name) + number(temp, more=span) + number(share, "percentage") + blanks
        rows += f"<table:table-row {last}>{cells}</table:table-row>"
    rows += f'<table:table-row table:number-rows-repeated="1048000">{blanks}</table:table-row>'
    urn, kind = "urn:oasis:names:tc:opendocument:xmlns", "application/vnd.oasis.opendocument.spreadsheet"
    spaces = " ".join(f'xmlns:{name}="{urn}:{name}:1.0"' for name in ("office", "table", "text", "manifest"))
    return zipped(
        {
            "mimetype": kind,
            "META-INF/manifest.xml": f"<manifest:manifest {spaces}>"
            f'<manifest:file-entry manifest:full-path="/" manifest:media-type="{kind}"/></manifest:manifest>',
            "content.xml": f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Runs">{rows}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        }
    )


KINDS = {"xlsx": xlsx, "strict": strict, "xls": xls, "ods": ods}
