/** The page's style sheet. The script reads the colours for its canvases from here too. */
export const STYLE = `
:root {
  color-scheme: light dark;
  --page: #f4f5f7; --card: #ffffff; --ink: #1c2430; --faint: #5d6878; --line: #e3e6eb; --focus: #2563eb;
  --arrow: #3b4656; --idle: #eef0f3; --listening: #dce6f3; --talking: #1a7f4e; --on-talking: #ffffff;
  --taken: #3f5f9e; --on-taken: #ffffff;
  --asking: #f6c453; --queued: #cdbcf7; --handing: #8fd6e0; --on-bright: #1c2430; --speech: #2aa76a; --press: #5d6878;
  --double-talk: #d92d3f; --slow-access: #c96a00; --lost: #b4239b; --malformed: #5d6878;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #0f1319; --card: #181d26; --ink: #e6eaf0; --faint: #98a3b3; --line: #29313d; --focus: #7aa7ff;
    --arrow: #c3ccd9; --idle: #212833; --listening: #27374e; --talking: #3cc585; --on-talking: #08210f;
    --taken: #7f9fe0; --on-taken: #0b1428;
    --asking: #e9b949; --queued: #ab95ea; --handing: #63bfcc; --speech: #3cc585; --press: #98a3b3;
    --double-talk: #ff6675; --slow-access: #ffa63d; --lost: #f383de; --malformed: #98a3b3;
  }
}
* { box-sizing: border-box; margin: 0; }
body {
  max-height: 100dvh; display: flex; flex-direction: column; gap: 12px; padding: 16px 20px;
  background: var(--page); color: var(--ink); font: 14px/1.4 system-ui, sans-serif; font-variant-numeric: tabular-nums;
}
ol, ul { padding: 0; list-style: none; }
button { font: inherit; color: inherit; background: none; border: 0; cursor: pointer; }
:focus-visible { outline: 2px solid var(--focus); outline-offset: -2px; }
kbd { font: inherit; padding: 0 5px; border: 1px solid var(--line); border-radius: 4px; color: var(--ink); }

header { display: flex; justify-content: space-between; align-items: center; gap: 16px; }
header > div { min-width: 0; }
h1 { font-size: 19px; }
h1, #names b, #names small { display: block; overflow: hidden; white-space: nowrap; text-overflow: ellipsis; }
#summary, #keys, #legend, #names small, dt, time, .none { color: var(--faint); }
nav { display: flex; gap: 6px; white-space: nowrap; }
nav button { min-width: 34px; padding: 6px 12px; }
nav button, main, aside section, #tip { background: var(--card); border: 1px solid var(--line); border-radius: 8px; }
nav button:hover, #findings button:hover, #turns button:hover, #findings [aria-current] { background: var(--idle); }
#notes { flex: none; max-height: 4.2em; overflow: auto; padding-left: 10px; border-left: 3px solid var(--slow-access); }
#notes:empty { display: none; }

main { display: flex; flex-direction: column; min-height: 240px; overflow: hidden; }
#chart { overflow: hidden auto; }
.row { display: grid; grid-template-columns: min(150px, 25%) minmax(0, 1fr); padding-right: 14px; }
#top { position: sticky; top: 0; padding-top: 12px; background: var(--card); }
#top small { padding: 0 10px 0 16px; color: var(--faint); }
canvas { display: block; width: 100%; touch-action: pan-y; }
#overview { cursor: pointer; }
#lanes { cursor: grab; }
#lanes.pointing { cursor: pointer; }
#names li { height: var(--lane); display: flex; flex-direction: column; justify-content: center; padding: 0 10px 0 16px; }
#names li { line-height: 1.2; scroll-margin-top: 64px; }
#legend { display: flex; flex-wrap: wrap; gap: 2px 16px; padding: 8px 16px; border-top: 1px solid var(--line); font-size: 12px; }
#legend li::before, #kinds button::before, #access h2[style]::before {
  content: ""; display: inline-block; width: 10px; height: 10px; margin-right: 6px; border-radius: 3px; background: var(--swatch);
}
#legend .thin::before { width: 16px; height: 3px; vertical-align: middle; }
#legend .small::before { width: 7px; height: 7px; border-radius: 1px; }
#legend .cross::before { content: "✕"; background: none; color: var(--swatch); font-weight: 700; }
#legend .striped::before { width: 16px; border-radius: 0; background: repeating-linear-gradient(90deg, var(--swatch) 0 2px, transparent 0 4px); }

aside { flex: 0 1000 196px; min-height: 128px; display: grid; grid-template: minmax(0, 1fr) / 6fr 4.5fr 4.5fr; gap: 12px; }
aside section { min-width: 0; overflow: auto; padding: 12px 16px; }
aside section:first-child { display: flex; flex-direction: column; padding: 4px 8px; }
#kinds { display: flex; flex-wrap: wrap; border-bottom: 1px solid var(--line); }
#kinds button { padding: 8px; font-weight: 600; }
#kinds [aria-pressed="false"] { color: var(--faint); font-weight: 400; }
#kinds [aria-pressed="false"]::before { background: none; box-shadow: inset 0 0 0 1.5px var(--swatch); }
#findings { overflow: auto; padding-top: 4px; }
#findings button, #turns button, .none { display: flex; gap: 12px; width: 100%; padding: 4px 8px; border-radius: 5px; text-align: left; }
#findings time { flex: 0 0 6.5em; padding-left: 8px; border-left: 3px solid var(--swatch); }
#access p { color: var(--faint); font-size: 13px; margin-bottom: 4px; }
#turns { margin: 0 -8px; }
#turns button::before { content: ""; flex: none; align-self: center; width: 10px; height: 11px; background: var(--focus); clip-path: polygon(0 0, 100% 50%, 0 100%); }
#turns [aria-pressed="true"]::before { clip-path: none; }
#findings span, #turns span, dd, h2, #notes { min-width: 0; overflow-wrap: anywhere; }
#details:not(:empty) + #keys { display: none; }
#keys { font-size: 13px; line-height: 1.55; }
h2 { font-size: 14px; margin-bottom: 4px; }
dl { display: grid; grid-template-columns: fit-content(40%) 1fr; gap: 0 14px; font-size: 13px; }
#tip { position: fixed; max-width: 420px; max-height: 80vh; overflow: hidden; padding: 10px 12px; pointer-events: none; box-shadow: 0 6px 24px #0003; }
@media (max-width: 700px) {
  body { max-height: none; padding: 10px; }
  aside { flex: none; grid-template: auto / 1fr; }
  #findings, #turns { max-height: 240px; overflow: auto; }
  header { flex-wrap: wrap; gap: 8px; }
  .row { grid-template-columns: 92px minmax(0, 1fr); padding-right: 6px; }
  #names li, #top small { padding: 0 4px 0 8px; font-size: 12px; }
  #names b { white-space: normal; overflow-wrap: anywhere; max-height: 3.6em; flex: none; }
  #names small { font-size: 10px; }
}
`;
