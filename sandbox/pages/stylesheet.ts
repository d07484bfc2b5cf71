// A string, so that the sandbox bundles into one file.
export const STYLESHEET = `
:root {
  color-scheme: light dark;
  --page: light-dark(#f5f4f0, #16181d);
  --card: light-dark(#ffffff, #20232b);
  --text: light-dark(#1d2129, #eceef2);
  --quiet: light-dark(#555b66, #aeb4c0);
  --line: light-dark(#dcdad2, #383d49);
  --edge: light-dark(#80858f, #7d8492);
  --accent: light-dark(#7a4a00, #f2c069);
  --problem: light-dark(#a3231b, #ff9d94);
}
* { box-sizing: border-box; }
body { margin: 0 auto; padding: 1.25rem; background: var(--page); color: var(--text); font: 1rem/1.5 system-ui, sans-serif; }
.narrow { max-width: 34rem; }
.wide { max-width: 76rem; }
header { display: flex; flex-wrap: wrap; gap: 0 0.75rem; align-items: baseline; }
a { color: var(--accent); }
header a { font-weight: 700; }
header span, label, legend, dt, th { color: var(--quiet); font-size: 0.875rem; }
h1 { margin: 1.5rem 0 1rem; font-size: 1.6rem; line-height: 1.2; }
h2 { margin: 0; font-size: 1.2rem; }
h3 { margin: 0.25rem 0 0; padding-top: 0.75rem; border-top: 1px solid var(--line); font-size: 1rem; }
code { font-size: 0.875rem; overflow-wrap: anywhere; }
.cards { display: grid; gap: 1rem; grid-template-columns: repeat(auto-fit, minmax(min(100%, 28rem), 1fr)); }
.card { display: grid; gap: 0.75rem; align-content: start; padding: 1.25rem; border: 1px solid var(--line); border-radius: 0.75rem; background: var(--card); }
.card p { margin: 0; }
.row { display: flex; flex-wrap: wrap; gap: 0.5rem; align-items: end; }
.field { display: grid; flex: 1 1 7rem; gap: 0.2rem; }
.field.short { flex: 0 0 4.5rem; }
.scopes { display: flex; flex-wrap: wrap; gap: 0.4rem; margin: 0; padding: 0; list-style: none; }
.scopes li { padding: 0.1rem 0.6rem; border-radius: 1rem; background: var(--page); }
.notice { padding: 0.75rem 1rem; border-inline-start: 4px solid var(--accent); background: var(--card); overflow-wrap: anywhere; }
.problem { border-color: var(--problem); }
button, input, select { height: 2.75rem; padding: 0 0.75rem; border: 1px solid var(--edge); border-radius: 0.5rem; background: var(--card); color: inherit; font: inherit; }
input, select { width: 100%; min-width: 0; }
fieldset { display: grid; grid-template-columns: repeat(auto-fit, minmax(11rem, 1fr)); margin: 0; padding: 0; border: 0; }
legend { padding: 0; }
.check { display: flex; gap: 0.5rem; align-items: center; min-height: 2rem; color: inherit; }
.check input { width: 1.1rem; height: 1.1rem; margin: 0; accent-color: var(--accent); }
dl, dd { display: grid; gap: 0.4rem; margin: 0; }
dd code { padding: 0.6rem 0.75rem; border-radius: 0.5rem; background: var(--page); user-select: all; }
button { padding: 0 1rem; cursor: pointer; }
button:hover { border-color: var(--accent); }
.primary { border-color: var(--accent); background: var(--accent); color: var(--card); font-weight: 600; }
:focus-visible { outline: 3px solid var(--accent); outline-offset: 2px; }
table { width: 100%; border-collapse: collapse; }
th, td { padding: 0.25rem 0.5rem 0.25rem 0; text-align: start; }
`;
