#include "drivers/stages/evidence.h"

#include "drivers/stages/critical_path.h"
#include "drivers/stages/memory_use.h"

bool take_evidence(const request *r, const scene *s, const recipe *chosen, family f, json_t *record,
                   failure *error) {
    recipe alone = *chosen;
    alone.threads = 1;
    ban_huge_pages();
    subject *m = subject_create(r, s, &alone, f, error);
    if (!m) {
        return false;
    }
    timed_window window = {m->lead_in, m->frames};
    describe_window(record, m);
    json_object_set_new(record, "memory_use", memory_use(m, r->threads));
    m->destroy(m);
    if (f == FAMILIES) {
        json_object_set_new(record, "critical_path",
                            critical_path(s, chosen, window, r->model_threads));
    }
    return true;
}
