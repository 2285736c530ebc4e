"""Results as sentences, tables, figures and the report. No arithmetic on bounds is done here."""
