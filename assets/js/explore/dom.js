// Small pieces of the page. Text is always set as text, never as markup.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function make(tag, properties = {}, ...children) {
  const element = document.createElement(tag)
  Object.assign(element, properties)
  element.append(...children)
  return element
}

/** @type {(label: string, onclick: () => void, className?: string) => HTMLButtonElement} */
export const button = (label, onclick, className = "button") => make("button", {className, onclick}, label)

/** A word whose meaning shows on hover, focus or touch. @type {(text: string, meaning: string) => HTMLElement} */
export function term(text, meaning) {
  const element = make("span", {className: "term", tabIndex: 0}, text)
  element.setAttribute("aria-description", meaning)
  return element
}

/** @type {(label: string, meaning: string, change: (on: boolean) => void) => {element: HTMLElement, box: HTMLInputElement}} */
export function checkbox(label, meaning, change) {
  const box = make("input", {type: "checkbox", onchange: () => change(box.checked)})
  const name = Object.assign(term(label, meaning), {tabIndex: -1})
  box.setAttribute("aria-description", meaning)
  return {element: make("label", {className: "check"}, box, name), box}
}

/** Leaves the node alone if it has that text, which spares the browser a layout. @type {(node: Node, text: string) => void} */
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text
}

/**
 * A box for a number. It keeps what is being typed, and marks an entry for which `enter` gives false.
 * @type {(label: string, enter: (text: string) => boolean) => {element: HTMLInputElement, show: (value: string) => void}}
 */
export function numberBox(label, enter) {
  const element = make("input", {type: "text", inputMode: "decimal", autocomplete: "off", ariaLabel: label})
  let shown = ""
  element.onchange = () => {
    element.ariaInvalid = enter(element.value) ? null : "true"
  }
  const show = (/** @type {string} */ value) => {
    if (value === shown) return
    shown = value
    Object.assign(element, {value, ariaInvalid: null})
  }
  return {element, show}
}

/** @type {(name: string, blob: Blob) => void} */
export function download(name, blob) {
  const link = make("a", {href: URL.createObjectURL(blob), download: name})
  link.click()
  setTimeout(() => URL.revokeObjectURL(link.href), 60000)
}

/** The one tooltip of a pad. It explains each `term` within `root` by itself. */
export class Tip {
  /** @param {HTMLElement} root */
  constructor(root) {
    this.element = make("div", {className: "tip", role: "tooltip", hidden: true})
    const explain = (/** @type {Event} */ {target}) => {
      if (!(target instanceof HTMLElement && target.matches(".term"))) return
      const {left, bottom} = target.getBoundingClientRect()
      this.show(target.getAttribute("aria-description") ?? "", left - 12, bottom - 10)
    }
    const leave = (/** @type {Event} */ {target}) => {
      if (target instanceof HTMLElement && target.matches(".term")) this.hide()
    }
    for (const name of ["pointerover", "focusin"]) root.addEventListener(name, explain)
    for (const name of ["pointerout", "focusout"]) root.addEventListener(name, leave)
  }

  /** Beside a place in the window, and within the window. @type {(text: string, x: number, y: number) => void} */
  show(text, x, y) {
    setText(this.element, text)
    this.element.hidden = false
    const {offsetWidth: width, offsetHeight: height} = this.element
    const left = Math.max(4, Math.min(x + 12, document.documentElement.clientWidth - width - 4))
    const top = y + 16 + height < innerHeight ? y + 16 : y - height - 16
    this.element.style.translate = `${Math.round(left)}px ${Math.round(top)}px`
  }

  hide() {
    this.element.hidden = true
  }
}
