// Draws each chart on the page. The library is large, so it loads only if there is one.
const charts = document.querySelectorAll("[data-figure]");
if (charts.length) {
  const library = document.createElement("script");
  library.src = "/static/plotly.min.js";
  library.onload = () => {
    for (const chart of charts) {
      const { data, layout } = JSON.parse(chart.dataset.figure);
      Plotly.newPlot(chart, data, layout, { responsive: true, displayModeBar: false });
      new ResizeObserver(() => chart.offsetWidth && Plotly.Plots.resize(chart)).observe(chart);
    }
  };
  document.head.append(library);
}
