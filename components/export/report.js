// Draws the report's plots and formulas from what is in the file.

// Dash ships MathJax as a webpack chunk. Its modules ask for nothing but a console and a process.
function startMathJax() {
  const modules = Object.assign({}, ...self.webpackChunkdash_core_components.map((chunk) => chunk[1]));
  const started = new Set();
  const require = (id) => {
    if (!modules[id]) return { ...console, env: {} };
    if (!started.has(`${id}`) && started.add(`${id}`)) modules[id]({}, {}, require);
    return {};
  };
  require.r = () => {};
  require.g = self;
  self.MathJax = { startup: { typeset: false }, options: { enableMenu: false } };
  Object.keys(modules).forEach(require);
}

// If MathJax does not start, each formula shows its LaTeX.
async function typeset() {
  try {
    startMathJax();
    for (let k = 0; k < 500 && !self.MathJax.tex2svg; k++) await new Promise((resolve) => setTimeout(resolve, 20));
  } catch (error) {
    console.warn("MathJax did not start.", error);
  }
  for (const span of document.querySelectorAll(".math")) {
    try {
      span.replaceChildren(self.MathJax.tex2svg(span.textContent, { display: "display" in span.dataset }));
    } catch {
      span.classList.add("untypeset");
    }
    span.classList.add("done");
  }
}

async function draw() {
  const { figures, config } = JSON.parse(document.getElementById("data").textContent);
  for (const [k, { data, layout }] of figures.entries()) await Plotly.newPlot(`plot${k}`, data, layout, config);
}

// A table cannot scroll on paper, so one that is too wide is made smaller.
function fit() {
  for (const box of document.querySelectorAll(".table")) {
    if (box.scrollWidth > box.clientWidth) box.firstElementChild.style.zoom = (box.clientWidth - 4) / box.scrollWidth;
  }
}

for (const fold of document.querySelectorAll("details.fold")) fold.open = true;
draw()
  .then(typeset)
  .then(fit)
  .then(() => (document.body.dataset.ready = ""));
