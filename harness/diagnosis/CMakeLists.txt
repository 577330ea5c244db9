target_sources(harness PRIVATE diagnosis.c evidence.c memory.c threads.c verdict.c)
