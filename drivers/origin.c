#include "drivers/origin.h"

#include "support/files.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool check_folder(const char *folder, failure *error) {
    bool usable = folder_make(folder, error) && (access(folder, W_OK | X_OK) == 0 ||
                                                 fail(error, "%s: %s", folder, strerror(errno)));
    error->kind = usable ? FAILURE_NONE : FAILURE_INPUT;
    return usable;
}

bool check_destinations(const request *r, failure *error) {
    char *folder = r->snapshot ? folder_of(r->snapshot) : NULL;
    bool ok =
        (!r->out || check_folder(r->out, error)) &&
        (!folder || (check_folder(folder, error) && snapshot_may_replace(r->snapshot, error)));
    free(folder);
    return ok;
}

// A resumed run goes on with the snapshot's integrator, as no other can use its state.
bool origin_read(const request *r, scene *s, recipe *chosen, run_origin *origin, failure *error) {
    *origin = (run_origin){0};
    if (r->snapshot) {
        origin->traits = scene_traits_of(s);
    }
    if (!r->resume) {
        return true;
    }
    snapshot *from = &origin->from;
    if (!snapshot_read(r->resume, s, from, error)) {
        return false;
    }
    if (r->variants[INTEGRATOR] && chosen->integrator != from->integrator) {
        return refuse(error, "%s: holds the state of the integrator %s, and cannot go on with %s",
                      r->resume, from->integrator->info.name, chosen->integrator->info.name);
    }
    chosen->integrator = from->integrator;
    return true;
}

void origin_free(run_origin *origin) {
    free(origin->from.memory);
}

void print_warnings(const scene *s, int first) {
    for (int i = first; i < s->warning_count; i++) {
        fprintf(stderr, "warning: %s\n", s->warnings[i]);
    }
}
