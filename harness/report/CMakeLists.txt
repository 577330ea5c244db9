target_sources(harness PRIVATE
  analysis/bases.c
  analysis/charts.c
  analysis/costs.c
  analysis/growth.c
  analysis/inventory.c
  analysis/kernels.c
  analysis/peers.c
  analysis/platforms.c
  analysis/published.c
  analysis/quantities.c
  analysis/ranks.c
  analysis/scaling.c
  analysis/section.c
  analysis/variants.c
  compare.c
  data/axes.c
  data/labels.c
  data/pool.c
  data/results.c
  data/selection.c
  data/studies.c
  document.c
  folder.c
  output/escape.c
  output/gnuplot.c
  output/numbers.c
  output/plot.c
  output/plot_layout.c
  output/plot_range.c
  output/plot_script.c
  output/table.c
  output/table_formats.c
  page.c
  report.c
)
dembench_embed(harness report_templates page_style.css page_script.js
  ${PROJECT_SOURCE_DIR}/plots/style.gp ${PROJECT_SOURCE_DIR}/plots/formats.gp)
