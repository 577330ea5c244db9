// `simulate` and `contacts` on the device.

#include "drivers/contacts.h"
#include "drivers/opencl/session.h"
#include "drivers/progress.h"
#include "drivers/simulate.h"
#include "sim/settle.h"

static bool get_device(session *s, failure *error) {
    if (!session_find_device(s, error)) {
        return false;
    }
    const json_t *warnings = json_object_get(s->record, "warnings");
    for (size_t i = 0; i < json_array_size(warnings); i++) {
        fprintf(stderr, "warning: %s\n", json_string_value(json_array_get(warnings, i)));
    }
    return session_open_device(s, error);
}

bool opencl_simulate(session *s, failure *error) {
    const request *r = s->request;
    return get_device(s, error) && check_destinations(r, error) &&
           scene_settle(s->scene, r->threads, show_progress, error) &&
           simulate(&(simulate_job){r, &s->backend.base, s->scene, &(run_origin){.settle = 0},
                                    .record = s->record},
                    error);
}

bool opencl_contacts(session *s, failure *error) {
    if (!get_device(s, error)) {
        return false;
    }
    scene_tile(s->scene);
    return print_contacts(&s->backend.base, s->scene, error);
}
