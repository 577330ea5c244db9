target_sources(harness PRIVATE
  axes.c
  campaign.c
  campaign_file.c
  case_program.c
  case_record.c
  case_variants.c
  cases.c
  check.c
  expect.c
  forecast.c
  limits.c
  measure.c
  originals.c
  plan.c
  portable.c
  probes.c
  programs.c
  progress.c
  record.c
  resume.c
  run.c
  slurm.c
  spelling.c
  stages.c
  store.c
  tune.c
  whole_run.c
)

# What `scene: all` stands for.
file(GLOB scenes CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/configs/scenes/*.yaml)
list(TRANSFORM scenes REPLACE "^.*/(.*)\\.yaml$" "\"\\1\",")
string(JOIN "" scenes ${scenes})
set_source_files_properties(axes.c TARGET_DIRECTORY harness
  PROPERTIES COMPILE_DEFINITIONS "DEMBENCH_SCENES=${scenes}")
