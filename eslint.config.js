import js from "@eslint/js"
import globals from "globals"

export default [
  js.configs.recommended,
  {
    languageOptions: {globals: {...globals.browser, louq: "readonly", Bokeh: "readonly", Plotly: "readonly"}},
    rules: {"no-var": "error", "prefer-const": ["error", {destructuring: "all"}]},
  },
  // The arithmetic may use nothing but the language itself.
  {files: ["assets/js/line.js"], rules: {"no-restricted-globals": ["error", ...Object.keys(globals.browser)]}},
]
