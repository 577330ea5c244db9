// What a diagnosis needs besides the times. It disturbs them, so it takes a process of its own.
#pragma once

#include "drivers/measure.h"

// Adds `memory_use` to the record, and for whole steps `critical_path`. `f` is as for `measure`.
bool take_evidence(const request *r, const scene *s, const recipe *chosen, family f, json_t *record,
                   failure *error);
