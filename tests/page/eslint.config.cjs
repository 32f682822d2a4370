const globals = require("globals");

module.exports = [
  require("@eslint/js").configs.recommended,
  { files: ["src/**/*.js"], languageOptions: { sourceType: "script", globals: globals.browser } },
  { files: ["tests/**/*.cjs"], languageOptions: { globals: globals.node } },
];
