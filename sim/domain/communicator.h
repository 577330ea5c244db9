// Messages between ranks that do not know beforehand who will send to them.
#pragma once

#include "kernels/contact/history.h"

#include <mpi.h>
#include <stddef.h>

// A rank's view of the others, and what it has sent them.
typedef struct {
    MPI_Comm comm;
    int rank, ranks;
    long messages, bytes;
    int rounds; // of `deliver_to_ranks`
} communicator;

enum { TAG_GHOSTS, TAG_DELIVERY }; // deliveries take turns at two tags

// Consecutive items that go to one rank, or came from it.
typedef struct {
    int rank, first, count;
} send_range;

typedef struct {
    send_range *items;
    int count, capacity;
} send_ranges;

// Sends each item to its rank, which may be this one, and returns those that arrive: by sender, and
// then in the order given. Every rank calls it. `senders` may be NULL. The caller frees the result.
void *deliver_to_ranks(communicator *network, const void *items, const int *ranks, int count,
                       size_t size, int *arrived, send_ranges *senders);

// A barrier for long waits. MPI's own calls spin, and take the CPU from the rank that has the work.
void idle_barrier(MPI_Comm comm);

// A committed type of so many bytes, so that counts of items need not fit an int as bytes.
MPI_Datatype bytes_type(size_t size);

// Gives every rank a copy of rank 0's items, and of its records.
void broadcast_items(MPI_Comm comm, void *items, int count, size_t size);
void broadcast_history(MPI_Comm comm, history_list *history);
