target_sources(harness PRIVATE
  case_profile.c
  command.c
  flame.c
  hot_spots.c
  page.c
  samples.c
  timeline_picture.c
)
dembench_embed(harness profile_templates profile_style.css profile_script.js)
