#include "drivers/hand_over.h"

#include "support/files.h"
#include "support/flags.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

bool take_backend(const char *name, int *argc, char **argv) {
    int kept = 1;
    for (int i = 1; i < *argc; i++) {
        int last = i;
        const char *value = flag_value(*argc, argv, &last, "--backend");
        if (value && strcmp(value, name) == 0) {
            i = last;
        } else {
            argv[kept++] = argv[i];
        }
    }
    bool taken = kept < *argc;
    *argc = kept;
    argv[kept] = NULL;
    return taken;
}

bool hand_over_to_backend(const char *name, char **argv, failure *error) {
    char *own = realpath("/proc/self/exe", NULL);
    char *folder = folder_of(own ? own : argv[0]);
    char *driver = argv[0] = formatted("%s/step-%s", folder, name);
    execv(driver, argv);
    if (errno == ENOENT) {
        refuse(error, "--backend: %s was not built; dembench doctor says what it needs", name);
    } else {
        fail(error, "%s cannot be started: %s", driver, strerror(errno));
    }
    free(driver);
    free(folder);
    free(own);
    return false;
}
