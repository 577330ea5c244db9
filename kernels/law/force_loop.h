// Applies the job's law to a stream of contacts, with the history and the loads in the pair table.
// Each returns how many of the contacts touch.
#pragma once

#include "kernels/contact/history_pool.h"
#include "kernels/law/law.h"

// Scratch memory for one thread's multi-point pairs. It starts as {0}.
typedef struct {
    contact_stream single, grouped, direct;
    body_pair *pairs;
    uint32_t *touched;
    int capacity;
} multi_point_scratch;

void multi_point_scratch_free(multi_point_scratch *scratch);

typedef struct {
    force_job *job;
    bool plain;           // use the plain form even if the law has a fast one
    history_pools *pools; // which have no threads if no pair can be multi-point
    int thread;
    multi_point_scratch *scratch;
} force_loop;

// For any contacts.
int force_loop_run(const force_loop *loop, const contact_stream *contacts);

// For a stream in which each pair has one contact, by either form.
int apply_plain_form(const contact_stream *contacts, force_job *job);
int apply_fast_form(const contact_stream *contacts, force_job *job);

// One contact as the plain form gets it.
law_contact law_contact_of(const force_job *job, body_pair pair, const contact *geometry,
                           bool continued);

// Notes the response's stiffness and energy in the job, and returns its load.
pair_load take_response(force_job *job, body_pair pair, const law_contact *c,
                        const law_response *response);
