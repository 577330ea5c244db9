// The non-blocking consensus of Hoefler, Siebert and Lumsdaine: a rank whose synchronous sends have
// all been received enters a barrier, and goes on receiving until every rank has. Only ranks that
// have something for each other exchange a message.

#include "sim/domain/communicator.h"

#include "kernels/core/memory.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct {
    char *items;
    int count;
} message;

MPI_Datatype bytes_type(size_t size) {
    MPI_Datatype type;
    MPI_Type_contiguous((int)size, MPI_BYTE, &type);
    MPI_Type_commit(&type);
    return type;
}

void idle_barrier(MPI_Comm comm) {
    MPI_Request *barrier = allocate(1, sizeof(MPI_Request));
    MPI_Ibarrier(comm, barrier);
    int everyone = 0;
    for (useconds_t nap = 100; MPI_Test(barrier, &everyone, MPI_STATUS_IGNORE), !everyone;
         nap += nap < 10000 ? nap / 8 : 0) {
        usleep(nap);
    }
    free((void *)barrier);
}

// One message for each rank; most are empty.
static message *sort_by_rank(const communicator *network, const char *items, const int *ranks,
                             int count, size_t size) {
    message *messages = allocate((size_t)network->ranks, sizeof *messages);
    for (int i = 0; i < count; i++) {
        messages[ranks[i]].count++;
    }
    for (message *l = messages; l < messages + network->ranks; l++) {
        l->items = l->count ? allocate_untouched((size_t)l->count, size) : NULL;
        l->count = 0;
    }
    for (int i = 0; i < count; i++) {
        message *l = &messages[ranks[i]];
        memcpy(l->items + (size_t)l->count++ * size, items + (size_t)i * size, size);
    }
    return messages;
}

static void receive_one(const communicator *network, int tag, MPI_Datatype type, size_t size,
                        message *in) {
    int waiting;
    MPI_Status status;
    MPI_Iprobe(MPI_ANY_SOURCE, tag, network->comm, &waiting, &status);
    if (waiting) {
        message *l = &in[status.MPI_SOURCE];
        MPI_Get_count(&status, type, &l->count);
        l->items = allocate_untouched((size_t)l->count, size);
        MPI_Recv(l->items, l->count, type, status.MPI_SOURCE, tag, network->comm,
                 MPI_STATUS_IGNORE);
    }
}

static void swap_messages(communicator *network, const message *out, message *in, size_t size) {
    // A rank may begin the next round while another has not yet seen the barrier end.
    int tag = TAG_DELIVERY + network->rounds++ % 2;
    MPI_Datatype type = bytes_type(size);
    MPI_Request *sends = allocate((size_t)network->ranks, sizeof(MPI_Request));
    int sent = 0;
    for (int r = 0; r < network->ranks; r++) {
        if (r != network->rank && out[r].count > 0) {
            MPI_Issend(out[r].items, out[r].count, type, r, tag, network->comm, &sends[sent++]);
            network->messages++;
            network->bytes += out[r].count * (long)size;
        }
    }
    for (int received = 0; !received;) {
        receive_one(network, tag, type, size, in);
        MPI_Testall(sent, sends, &received, MPI_STATUSES_IGNORE);
    }
    MPI_Ibarrier(network->comm, sends);
    for (int everyone = 0; !everyone;) {
        receive_one(network, tag, type, size, in);
        MPI_Test(sends, &everyone, MPI_STATUS_IGNORE);
    }
    free((void *)sends);
    MPI_Type_free(&type);
}

void *deliver_to_ranks(communicator *network, const void *items, const int *ranks, int count,
                       size_t size, int *arrived, send_ranges *senders) {
    message *out = sort_by_rank(network, items, ranks, count, size);
    message *in = allocate((size_t)network->ranks, sizeof *in);
    swap_messages(network, out, in, size);
    in[network->rank] = out[network->rank];
    out[network->rank].items = NULL;
    size_t total = 0;
    for (int r = 0; r < network->ranks; r++) {
        total += (size_t)in[r].count;
        free(out[r].items);
    }
    char *all = allocate_untouched(total, size);
    *arrived = 0;
    for (int r = 0; r < network->ranks; r++) {
        if (in[r].count > 0) {
            memcpy(all + (size_t)*arrived * size, in[r].items, (size_t)in[r].count * size);
            if (senders) {
                RESERVE(senders->items, senders->capacity, senders->count + 1);
                senders->items[senders->count++] = (send_range){r, *arrived, in[r].count};
            }
            *arrived += in[r].count;
        }
        free(in[r].items);
    }
    free(in);
    free(out);
    return all;
}

void broadcast_items(MPI_Comm comm, void *items, int count, size_t size) {
    MPI_Datatype type = bytes_type(size);
    MPI_Bcast(items, count, type, 0, comm);
    MPI_Type_free(&type);
}

void broadcast_history(MPI_Comm comm, history_list *history) {
    int rank;
    MPI_Comm_rank(comm, &rank);
    int records = history->count;
    MPI_Bcast(&records, 1, MPI_INT, 0, comm);
    if (rank != 0) {
        history_free(history);
        history_reserve(history, records);
        history->count = records;
    }
    broadcast_items(comm, history->records, records, history_record_size(history->layout));
}
