#include "support/scratch.h"

#include "support/files.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

char *scratch_make(failure *why) {
    // likwid-perfctr splits paths at spaces, and it and valgrind both expand a per cent sign.
    const char *base = getenv("TMPDIR");
    if (!base || base[0] != '/' || strpbrk(base, " \t\n%")) {
        base = "/tmp";
    }
    char *folder = formatted("%s/dembench-XXXXXX", base);
    if (!mkdtemp(folder)) {
        fail(why, "cannot make a folder in %s: %s", base, strerror(errno));
        free(folder);
        return NULL;
    }
    return folder;
}

void scratch_remove(char *folder) {
    DIR *listing = folder ? opendir(folder) : NULL;
    if (listing) {
        for (const struct dirent *file; (file = readdir(listing));) {
            unlinkat(dirfd(listing), file->d_name, 0);
        }
        closedir(listing);
        rmdir(folder);
    }
    free(folder);
}
