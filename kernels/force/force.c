#include "kernels/force/hertz_mindlin.h"
#include "kernels/law/force_loop.h"

extern const law_variant law_hertz_mindlin, law_linear_spring, law_overlap_volume,
    law_spring_dashpot;

static void apply(const law_variant *law, const contact_stream *contacts, force_job *job) {
    force_job own = *job;
    own.law.variant = law;
    own.law.history = law_history(law, own.law.rolling);
    apply_fast_form(contacts, &own);
    job->too_stiff = own.too_stiff;
}

void hertz_mindlin_force(const contact_stream *contacts, force_job *job) {
    apply(&law_hertz_mindlin, contacts, job);
}

void linear_spring_force(const contact_stream *contacts, force_job *job) {
    apply(&law_linear_spring, contacts, job);
}

void overlap_volume_force(const contact_stream *contacts, force_job *job) {
    apply(&law_overlap_volume, contacts, job);
}

void spring_dashpot_force(const contact_stream *contacts, force_job *job) {
    apply(&law_spring_dashpot, contacts, job);
}
