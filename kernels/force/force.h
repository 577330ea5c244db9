// For an overlap variant whose `find_loads` calls a law by name. Each applies it to a stream in
// which every pair has one contact, and leaves the springs and the loads in the job's arrays.
#pragma once

#include "kernels/core/linkage.h"
#include "kernels/law/law.h"

BEGIN_C_LINKAGE

// The force Y V / L of Chen and Matuttis, with damping and friction.
void overlap_volume_force(const contact_stream *contacts, force_job *job);

// The linear spring and dashpot of Krestenitis, with friction.
void spring_dashpot_force(const contact_stream *contacts, force_job *job);

END_C_LINKAGE
