/* Two buffers: threads fill one while the server works through the other.
 *
 * Setting a signal must not allocate, so the buffer always has room for one more sample of every
 * signal. Further samples of a signal take spare room while there is some, and then overwrite their
 * predecessor. That breaks the order, so the rest of the epoch is applied as one batch. A task
 * starts a new epoch, so that no later sample can overtake it.
 *
 * Waking the loop is a system call. While samples keep coming the loop looks every few milliseconds
 * by itself, and a setter makes none. */
#include "ua/inbox.h"

#include "ua/loop.h"
#include "ua/signal.h"

#include <pthread.h>
#include <stdlib.h>
#include <time.h>

enum {
    SPARE_SAMPLES = 4096,
    MAX_TASKS = 100000,
    POLL_MS = 4,
    LOCK_WAIT_NS = 1000000
};

typedef struct buffer {
    mw_sample *samples;
    size_t count, capacity;
    mw_task *first, *last;
    size_t task_count;
} buffer;

typedef struct mw_inbox {
    pthread_mutex_t mutex; /* held from the start of a batch to its end */
    buffer filling, draining;
    size_t signal_count, signals_in_epoch;
    uint64_t epoch;
    uint32_t batch, batch_depth;
    bool batch_has_task;
    _Atomic(pthread_t) batch_owner;
    atomic_bool pending, asleep;
    int64_t poll_until_ms;
} mw_inbox;

mw_inbox *mw_inbox_new(void) {
    mw_inbox *inbox = calloc(1, sizeof *inbox);
    if (!inbox)
        return NULL;
    pthread_mutexattr_t attributes;
    pthread_mutexattr_init(&attributes);
    pthread_mutexattr_settype(&attributes, PTHREAD_MUTEX_RECURSIVE);
    /* A control loop of high priority must not wait for a holder of low priority to be scheduled.
     */
    pthread_mutexattr_setprotocol(&attributes, PTHREAD_PRIO_INHERIT);
    if (pthread_mutex_init(&inbox->mutex, &attributes) != 0) {
        pthread_mutexattr_setprotocol(&attributes, PTHREAD_PRIO_NONE);
        pthread_mutex_init(&inbox->mutex, &attributes);
    }
    pthread_mutexattr_destroy(&attributes);
    inbox->epoch = 1;
    return inbox;
}

void mw_inbox_free(mw_inbox *inbox) {
    if (!inbox)
        return;
    for (mw_task *task = inbox->filling.first, *next = NULL; task; task = next) {
        next = task->next;
        if (!task->borrowed)
            free(task);
    }
    pthread_mutex_destroy(&inbox->mutex);
    free(inbox->filling.samples);
    free(inbox->draining.samples);
    free(inbox);
}

static bool reserve(buffer *target, size_t room) {
    return mw_grow(&target->samples, &target->capacity, target->count + room, sizeof(mw_sample));
}

bool mw_inbox_add_signal(mw_inbox *inbox) {
    pthread_mutex_lock(&inbox->mutex);
    size_t room = inbox->signal_count + 1 + SPARE_SAMPLES / 2; /* growing doubles it */
    bool added = reserve(&inbox->filling, room) && reserve(&inbox->draining, room);
    inbox->signal_count += added;
    pthread_mutex_unlock(&inbox->mutex);
    return added;
}

/* Ends a change to the buffer. The loop needs waking if it sleeps, or for a task: they are urgent.
 */
static void unlock_and_wake(mw_server *server, bool urgent) {
    mw_inbox *inbox = server->inbox;
    bool in_batch = inbox->batch_depth > 0;
    inbox->batch_has_task = in_batch && (inbox->batch_has_task || urgent);
    if (!in_batch && !atomic_load_explicit(&inbox->pending, memory_order_relaxed))
        inbox->pending = true;
    pthread_mutex_unlock(&inbox->mutex);
    if (!in_batch && ((inbox->asleep && atomic_exchange(&inbox->asleep, false)) || urgent))
        mw_loop_wake(server->loop);
}

void mw_inbox_add_sample(mw_server *server, mw_sample sample) {
    mw_inbox *inbox = server->inbox;
    mw_signal *signal = sample.signal;
    buffer *filling = &inbox->filling;
    pthread_mutex_lock(&inbox->mutex);
    sample.batch = inbox->batch_depth > 0 ? inbox->batch : 0;
    if (signal->epoch != inbox->epoch) {
        signal->epoch = inbox->epoch;
        signal->slot = filling->count++;
        inbox->signals_in_epoch++;
    } else if (filling->capacity - filling->count > inbox->signal_count - inbox->signals_in_epoch) {
        signal->slot = filling->count++;
    } else {
        sample.batch = filling->samples[signal->slot].batch;
        sample.overtakes = true;
    }
    filling->samples[signal->slot] = sample;
    unlock_and_wake(server, false);
}

static void start_epoch(mw_inbox *inbox) {
    inbox->epoch++;
    inbox->signals_in_epoch = 0;
}

mw_status mw_server_post_owned(mw_server *server, mw_task *task) {
    mw_inbox *inbox = server->inbox;
    buffer *filling = &inbox->filling;
    if (!task)
        return MW_NO_MEMORY;
    pthread_mutex_lock(&inbox->mutex);
    mw_status status = filling->task_count >= MAX_TASKS        ? MW_BUSY
                       : reserve(filling, inbox->signal_count) ? MW_OK
                                                               : MW_NO_MEMORY;
    if (status == MW_OK)
        start_epoch(inbox);
    if (status != MW_OK && !task->borrowed) {
        pthread_mutex_unlock(&inbox->mutex);
        free(task);
        return status;
    }
    task->next = NULL;
    task->position = filling->count;
    *(filling->last ? &filling->last->next : &filling->first) = task;
    filling->last = task;
    unlock_and_wake(server, filling->task_count++ == 0);
    return MW_OK;
}

mw_status mw_server_post(mw_server *server, const mw_task *task, size_t size) {
    mw_task *copy = malloc(size);
    return mw_server_post_owned(server, copy ? memcpy(copy, task, size) : NULL);
}

void mw_batch_begin(mw_server *server) {
    if (!server)
        return;
    mw_inbox *inbox = server->inbox;
    pthread_mutex_lock(&inbox->mutex);
    if (inbox->batch_depth++ == 0) {
        inbox->batch = inbox->batch % UINT32_MAX + 1;
        inbox->batch_owner = pthread_self();
    }
}

void mw_batch_end(mw_server *server) {
    if (!server || !mw_inbox_batch_is_mine(server->inbox))
        return;
    mw_inbox *inbox = server->inbox;
    if (--inbox->batch_depth == 0)
        inbox->batch_owner = 0;
    unlock_and_wake(server, inbox->batch_has_task);
}

bool mw_inbox_batch_is_mine(const mw_inbox *inbox) {
    return pthread_equal(inbox->batch_owner, pthread_self());
}

static bool lock_briefly(pthread_mutex_t *mutex) {
    if (pthread_mutex_trylock(mutex) == 0)
        return true;
    struct timespec limit;
    clock_gettime(CLOCK_REALTIME, &limit);
    limit.tv_nsec += LOCK_WAIT_NS;
    limit.tv_sec += limit.tv_nsec / 1000000000;
    limit.tv_nsec %= 1000000000;
    return pthread_mutex_timedlock(mutex, &limit) == 0;
}

/* All samples of a batch are in place before any hook runs, so none sees half of it. Hooks can add
 * signals, which moves the buffer: hence the indexes. */
static void apply_samples(buffer *taken, size_t at, size_t end) {
    while (at < end) {
        size_t first = at;
        uint32_t batch = taken->samples[at].batch;
        bool to_end = false;
        do {
            to_end |= taken->samples[at].overtakes;
            mw_signal_put(taken->samples[at]);
        } while (++at < end && (to_end || (batch != 0 && taken->samples[at].batch == batch)));
        for (size_t i = first; i < at; i++)
            mw_signal_announce(taken->samples[i].signal);
    }
}

void mw_inbox_drain(mw_inbox *inbox, bool patient) {
    if (!inbox->pending ||
        (patient ? pthread_mutex_lock(&inbox->mutex) != 0 : !lock_briefly(&inbox->mutex)))
        return;
    buffer *taken = &inbox->draining;
    buffer emptied = {.samples = taken->samples, .capacity = taken->capacity};
    *taken = inbox->filling;
    inbox->filling = emptied;
    inbox->pending = false;
    start_epoch(inbox);
    pthread_mutex_unlock(&inbox->mutex);

    inbox->poll_until_ms = mw_monotonic_ms() + POLL_MS;
    size_t at = 0;
    for (mw_task *task = taken->first, *next = NULL; task; task = next) {
        apply_samples(taken, at, task->position);
        at = task->position;
        next = task->next;
        bool borrowed = task->borrowed;
        task->run(task);
        if (!borrowed)
            free(task);
    }
    apply_samples(taken, at, taken->count);
    taken->count = 0;
}

int mw_inbox_sleep_ms(mw_inbox *inbox) {
    if (mw_monotonic_ms() < inbox->poll_until_ms)
        return POLL_MS;
    /* A setter writes `pending` and then reads `asleep`; this does the reverse, so one of the two
     * sees the other. */
    inbox->asleep = true;
    return inbox->pending ? 1 : -1;
}
