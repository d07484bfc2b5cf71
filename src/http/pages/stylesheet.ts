export const STYLESHEET = `
:root { color-scheme: light dark; --page: #f4f6f6; --card: #fff; --band: #f8fafa; --line: #e0e6e5; --edge: #869492;
  --text: #14211f; --muted: #566563; --accent: #0f766e; --on-accent: #fff; --warn: #7a4a00; --warn-fill: #fdf0d5;
  --bad: #a8231b; --bad-fill: #fdeeec }
@media (prefers-color-scheme: dark) {
  :root { --page: #0e1413; --card: #171f1e; --band: #1b2524; --line: #2a3634; --edge: #667674; --text: #e6edec;
    --muted: #9dadaa; --accent: #4fd1c0; --on-accent: #06221e; --warn: #f3cb7c; --warn-fill: #3a2d10; --bad: #ffa59c;
    --bad-fill: #351c1a }
}
* { box-sizing: border-box; margin: 0 }
body { padding: min(8vh, 5vw) 1rem; background: var(--page); color: var(--text); overflow-wrap: anywhere;
  font: 0.9375rem/1.5 system-ui, sans-serif }
main { max-width: 32rem; margin: auto; padding: min(2rem, 6vw); border: 1px solid var(--line); border-radius: 0.75rem;
  background: var(--card) }
main, form { display: grid; gap: 1rem; grid-template-columns: minmax(0, 1fr) }
h1 { font-size: 1.375rem; line-height: 1.3 }
h2, label { font-size: 1rem; font-weight: 600 }
img { object-fit: contain; border-radius: 0.5rem }
dl { display: grid; gap: 0.125rem; padding: 0.875rem 1rem; border: 1px solid var(--line); border-radius: 0.5rem;
  background: var(--band) }
dt, .small, li code { color: var(--muted); font-size: 0.8125rem }
dd + dt { margin-top: 0.5rem }
ul { padding: 0; list-style: none }
li { display: flex; flex-wrap: wrap; gap: 0 1rem; align-items: baseline; justify-content: space-between;
  padding: 0.375rem 0; border-top: 1px solid var(--line) }
code, .code { font-family: ui-monospace, monospace }
.code { font-size: 1.5rem; font-weight: 600; letter-spacing: 0.1em; text-transform: uppercase }
input { width: 100%; padding: 0.5rem 0.75rem; border: 1px solid var(--edge); border-radius: 0.5rem;
  background: var(--card); color: inherit }
.notice, .problem { padding: 0.75rem 1rem; border-radius: 0.5rem; background: var(--warn-fill); color: var(--warn) }
.problem { background: var(--bad-fill); color: var(--bad) }
.actions { display: flex; gap: 0.75rem }
button, .button { flex: 1; min-height: 2.75rem; padding: 0.625rem 1rem; border: 1px solid var(--edge);
  border-radius: 0.5rem; background: var(--card); color: inherit; font: inherit; font-weight: 600; text-align: center;
  text-decoration: none; cursor: pointer }
.primary { border-color: var(--accent); background: var(--accent); color: var(--on-accent) }
.quiet { border: 0; color: var(--accent); font-weight: 400; text-decoration: underline }
:focus-visible { outline: 2px solid var(--accent); outline-offset: 2px }
`;
