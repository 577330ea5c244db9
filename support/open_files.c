#include "support/open_files.h"

#include <sys/resource.h>

void open_files_raise_limit(void) {
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) == 0) {
        limit.rlim_cur = limit.rlim_max;
        (void)setrlimit(RLIMIT_NOFILE, &limit); // if it fails, so will an open, with its reason
    }
}
