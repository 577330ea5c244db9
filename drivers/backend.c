#include "drivers/backend.h"

#include "support/files.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

bool take_backend(const char *name, int *argc, char **argv) {
    static const char joined[] = "--backend=";
    int kept = 1;
    for (int i = 1; i < *argc; i++) {
        if (strcmp(argv[i], "--backend") == 0 && i + 1 < *argc && strcmp(argv[i + 1], name) == 0) {
            i++;
        } else if (strncmp(argv[i], joined, strlen(joined)) != 0 ||
                   strcmp(argv[i] + strlen(joined), name) != 0) {
            argv[kept++] = argv[i];
        }
    }
    bool taken = kept < *argc;
    argv[ *argc = kept] = NULL;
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
