// Draws a Plotly figure, and redraws it in place. Streamlit's own element would tear the old chart
// down and build a new one, which blinks and takes longer.

const loadPlotly = (address) =>
  (window.bjstudioPlotly ??= new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement("script"), { src: address });
    script.onload = () => resolve(window.Plotly);
    script.onerror = () => {
      window.bjstudioPlotly = undefined; // so that the next chart tries again
      reject(new Error("The chart library did not load. Reload the page."));
    };
    document.head.append(script);
  }));

function template(element) {
  const style = getComputedStyle(element);
  const [text, paper, family] = ["text-color", "background-color", "font"].map((name) => style.getPropertyValue(`--st-${name}`).trim());
  const faint = "rgba(128,132,140,0.2)";
  const axis = { automargin: true, gridcolor: faint, zerolinecolor: faint, tickfont: { size: 11.5 } };
  return {
    layout: {
      font: { family, color: text, size: 12 },
      paper_bgcolor: paper,
      plot_bgcolor: paper,
      margin: { pad: 6 },
      xaxis: { ...axis, showgrid: false },
      yaxis: axis,
      hoverlabel: { bgcolor: paper, bordercolor: faint, font: { family, color: text, size: 12 } },
    },
  };
}

export default async function ({ parentElement, data, setTriggerValue }) {
  const chart = parentElement.querySelector(".chart");
  chart.ariaLabel = data.description;
  chart.wanted = data;
  const Plotly = await loadPlotly(data.library);

  const draw = async () => {
    const { figure, config, clickable } = chart.wanted;
    const look = { template: template(chart), width: chart.clientWidth };
    const signature = figure + JSON.stringify(look);
    if (!look.width || signature === chart.signature) return; // an unchanged chart keeps its zoom
    chart.signature = signature;
    const { data: traces, layout } = JSON.parse(figure);
    await Plotly.react(chart, traces, { ...layout, ...look }, config);
    chart.removeAllListeners?.("plotly_click");
    if (clickable) chart.on?.("plotly_click", ({ points }) => setTriggerValue("clicked", points[0].customdata));
  };

  chart.resizing?.disconnect();
  chart.resizing = new ResizeObserver(draw);
  chart.resizing.observe(chart);
  await draw();
  // Streamlit also calls this when newer data overtake a call that is still loading.
  return () => {
    if (chart.isConnected) return;
    chart.resizing.disconnect();
    Plotly.purge(chart);
  };
}
