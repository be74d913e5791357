#include "mqtt/connection.h"

#include "base/text.h"
#include "mqtt/client.h"

#include <errno.h>
#include <mqtt_protocol.h>
#include <openssl/ssl.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

enum {
    FIRST_RETRY_MS = 250,
    LAST_RETRY_MS = 10000,
    GREETING_MS = 20000, /* for the TLS handshake and the CONNACK */
    GOODBYE_MS = 1500,
    INTERRUPT = SIGURG, /* which is ignored by default, so that nobody misses it */
    INTERRUPT_MS = 10,
    POLL_MS = 500,
    MAX_IN_FLIGHT = 100,
    MAX_PACKET_BYTES = 16 << 20
};

/* One try at a connection. It belongs to the thread. */
typedef struct attempt {
    struct mosquitto *client;
    unsigned in_flight, window;
    bool accepted;
    char problem[200]; /* it is over once there is one */
    char detail[128];  /* the first error that libmosquitto has logged */
    long verdict;      /* on the broker's certificate */
} attempt;

struct mw_mqtt_connection {
    const mw_mqtt_settings *settings;
    const mw_logger *logger;
    char *password, *client_id;
    pthread_t thread;
    bool has_thread;
    int wake;
    _Atomic int64_t goodbye_ms; /* when to give up; 0 until it is closed */
    atomic_bool dialling;
    attempt now;

    pthread_mutex_t lock; /* for the rest */
    mw_mqtt_progress progress;
    mw_mqtt_message *first, *unsent, *last;
};

static void fail(mw_mqtt_connection *self, const char *format, ...) MW_PRINTF(2, 3);
static void fail(mw_mqtt_connection *self, const char *format, ...) {
    if (*self->now.problem)
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(self->now.problem, sizeof self->now.problem, format, arguments);
    va_end(arguments);
}

/* The connection, and its verdict with it, may be gone by the time that its failure is reported. A
 * wrong name is libmosquitto's own finding: it logs that, and leaves the verdict unspecified. */
static void note_verdict(attempt *now) {
    SSL *tls = mosquitto_ssl_get(now->client);
    long verdict = tls ? SSL_get_verify_result(tls) : X509_V_OK;
    if (verdict != X509_V_OK && verdict != X509_V_ERR_UNSPECIFIED)
        now->verdict = verdict;
}

/* `result` is a MOSQ_ERR_*, or the reason code of a DISCONNECT. */
static void check(mw_mqtt_connection *self, int result) {
    if (result == MOSQ_ERR_SUCCESS)
        return;
    const char *cause = result >= MQTT_RC_UNSPECIFIED  ? mosquitto_reason_string(result)
                        : result == MOSQ_ERR_KEEPALIVE ? "the broker has stopped answering"
                                                       : mosquitto_strerror(result);
    note_verdict(&self->now);
    if (self->now.verdict != X509_V_OK)
        fail(self, "its certificate is not accepted: %s; check \"ca_file\"",
             X509_verify_cert_error_string(self->now.verdict));
    else if (result == MQTT_RC_SESSION_TAKEN_OVER)
        fail(self, "another server has connected with the same \"publisher_id\"");
    else if (*self->now.detail)
        fail(self, "%s; check \"url\", \"ca_file\" and \"certificate\"", self->now.detail);
    else
        fail(self, "%s", cause);
}

static void on_log(struct mosquitto *client, void *context, int level, const char *line) {
    attempt *now = &((mw_mqtt_connection *)context)->now;
    (void)client;
    if (level != MOSQ_LOG_ERR)
        return;
    note_verdict(now);
    if (!*now->detail)
        mw_text_copy(now->detail, sizeof now->detail, line, strlen(line));
}

static void on_connect(struct mosquitto *client, void *context, int reason, int flags,
                       const mosquitto_property *properties) {
    mw_mqtt_connection *self = context;
    (void)client, (void)flags;
    if (reason != MQTT_RC_SUCCESS) {
        fail(self, "the broker refuses the connection: %s; %s", mosquitto_reason_string(reason),
             reason == MQTT_RC_UNSUPPORTED_PROTOCOL_VERSION ? "it must speak MQTT 5"
                                                            : "check the user and password");
        return;
    }
    uint16_t window = MAX_IN_FLIGHT;
    uint32_t max_bytes = MAX_PACKET_BYTES;
    mosquitto_property_read_int16(properties, MQTT_PROP_RECEIVE_MAXIMUM, &window, false);
    mosquitto_property_read_int32(properties, MQTT_PROP_MAXIMUM_PACKET_SIZE, &max_bytes, false);
    self->now.window = window < MAX_IN_FLIGHT ? window : MAX_IN_FLIGHT;
    self->now.accepted = true;
    pthread_mutex_lock(&self->lock);
    self->progress.max_packet_bytes = max_bytes < MAX_PACKET_BYTES ? max_bytes : MAX_PACKET_BYTES;
    self->progress.health.connected = true;
    self->progress.health.connections++;
    self->progress.health.problem[0] = '\0';
    pthread_mutex_unlock(&self->lock);
    mw_log(self->logger, MW_LOG_INFO, "mqtt: connected to %s", self->settings->url);
}

static void on_disconnect(struct mosquitto *client, void *context, int reason,
                          const mosquitto_property *properties) {
    (void)client, (void)properties;
    check(context, reason);
    fail(context, "the broker has closed the connection");
}

/* These two expect the lock. */
static void drop_first(mw_mqtt_connection *self) {
    mw_mqtt_message *message = self->first;
    self->first = message->next;
    self->last = self->first ? self->last : NULL;
    self->progress.pending_bytes -= mw_mqtt_packet_bytes(message);
    self->progress.pending_events -= message->position > 0;
    mw_mqtt_message_free(message);
}

static void retire_done(mw_mqtt_connection *self) {
    while (self->first && self->first->done) {
        if (self->first->position > 0)
            self->progress.acknowledged = self->first->position;
        self->progress.health.messages++;
        self->progress.health.bytes += self->first->size;
        self->progress.health.lost_events += self->first->lost;
        drop_first(self);
    }
}

/* With QoS 0 this comes when the message has been written, and else with the PUBACK. */
static void on_publish(struct mosquitto *client, void *context, int packet_id, int reason,
                       const mosquitto_property *properties) {
    mw_mqtt_connection *self = context;
    (void)client, (void)properties;
    pthread_mutex_lock(&self->lock);
    mw_mqtt_message *message = self->first;
    while (message != self->unsent && (message->done || message->packet_id != packet_id))
        message = message->next;
    if (message != self->unsent && reason >= MQTT_RC_UNSPECIFIED) {
        fail(self, "the broker refuses messages on %s: %s", message->topic,
             mosquitto_reason_string(reason));
    } else if (message != self->unsent) {
        message->done = true;
        self->now.in_flight -= message->qos > 0;
    }
    pthread_mutex_unlock(&self->lock);
}

/* Stays within the broker's window: past it, libmosquitto would let values overtake metadata. */
static void send_queued(mw_mqtt_connection *self) {
    while (!*self->now.problem && self->now.in_flight < self->now.window) {
        pthread_mutex_lock(&self->lock);
        mw_mqtt_message *message = self->unsent;
        self->unsent = message ? message->next : NULL;
        pthread_mutex_unlock(&self->lock);
        if (!message)
            return;
        self->now.in_flight += message->qos > 0;
        check(self, mw_mqtt_client_publish(self->now.client, message));
    }
}

/* Returns what has happened on the socket, which may be -1. */
static short await(mw_mqtt_connection *self, int socket, short wanted, int wait_ms) {
    struct pollfd watched[] = {{socket, wanted, 0}, {self->wake, POLLIN, 0}};
    if (poll(watched, MW_COUNT(watched), wait_ms) > 0 && watched[1].revents)
        eventfd_read(self->wake, &(eventfd_t){0});
    return watched[0].revents;
}

/* Not mosquitto_loop(), which fails on descriptors past FD_SETSIZE. */
static void exchange(mw_mqtt_connection *self) {
    struct mosquitto *client = self->now.client;
    SSL *tls = mosquitto_ssl_get(client);
    bool buffered = tls && SSL_pending(tls) > 0;
    short wanted = POLLIN | POLLRDHUP | (mosquitto_want_write(client) ? POLLOUT : 0);
    short happened = await(self, mosquitto_socket(client), wanted, buffered ? 0 : POLL_MS);
    if (buffered || (happened & ~POLLOUT))
        check(self, mosquitto_loop_read(client, 1));
    if (!*self->now.problem && mosquitto_want_write(client))
        check(self, mosquitto_loop_write(client, 1));
    if (!*self->now.problem)
        check(self, mosquitto_loop_misc(client));
    if (!self->now.accepted && (happened & (POLLRDHUP | POLLHUP | POLLERR)))
        fail(self, "the broker has hung up; check whether the port is for mqtt:// or mqtts://");
}

static void dial(mw_mqtt_connection *self) {
    const mw_mqtt_settings *settings = self->settings;
    struct mosquitto *client = self->now.client;
    mosquitto_log_callback_set(client, on_log);
    mosquitto_connect_v5_callback_set(client, on_connect);
    mosquitto_disconnect_v5_callback_set(client, on_disconnect);
    mosquitto_publish_v5_callback_set(client, on_publish);
    int result = mw_mqtt_client_prepare(client, settings, self->password);
    self->dialling = true;
    if (result == MOSQ_ERR_SUCCESS)
        result = mosquitto_connect(client, settings->host, settings->port, settings->keep_alive_s);
    self->dialling = false;
    check(self, result);
}

static void converse(mw_mqtt_connection *self) {
    int64_t greeting_ms = mw_monotonic_ms() + GREETING_MS;
    while (!*self->now.problem) {
        exchange(self);
        bool closing = self->goodbye_ms != 0; /* read first: all is queued by then */
        send_queued(self);
        pthread_mutex_lock(&self->lock);
        retire_done(self);
        bool idle = !self->first;
        pthread_mutex_unlock(&self->lock);
        /* Without a DISCONNECT the broker sends the last will. */
        if (closing && idle && self->now.accepted)
            mosquitto_disconnect(self->now.client);
        if (closing && (idle || mw_monotonic_ms() >= self->goodbye_ms))
            return;
        if (!self->now.accepted && mw_monotonic_ms() >= greeting_ms)
            fail(self, "the broker does not answer");
    }
}

static void hang_up(mw_mqtt_connection *self) {
    mw_mqtt_health *health = &self->progress.health;
    mosquitto_destroy(self->now.client);
    self->now.client = NULL;
    mw_text_make_printable(self->now.problem);
    pthread_mutex_lock(&self->lock);
    bool is_news = strcmp(health->problem, self->now.problem) != 0;
    snprintf(health->problem, sizeof health->problem, "%s", self->now.problem);
    health->connected = false;
    self->unsent = NULL;
    while (self->first)
        drop_first(self);
    pthread_mutex_unlock(&self->lock);
    if (is_news && !self->goodbye_ms)
        mw_log(self->logger, MW_LOG_WARNING, "mqtt: %s %s, and events wait in the store: %s",
               self->now.accepted ? "lost" : "cannot connect to", self->settings->url,
               self->now.problem);
}

/* For half to all of the time, so that a plant's servers do not all come back at once. */
static void rest(mw_mqtt_connection *self, int64_t most_ms) {
    int64_t end_ms = mw_monotonic_ms() + most_ms / 2 + UA_DateTime_now() % (most_ms / 2);
    for (int64_t left_ms = 0; !self->goodbye_ms && (left_ms = end_ms - mw_monotonic_ms()) > 0;)
        await(self, -1, 0, (int)left_ms);
}

static void *run(void *context) {
    mw_mqtt_connection *self = context;
    for (int64_t retry_ms = FIRST_RETRY_MS; !self->goodbye_ms;) {
        int64_t began_ms = mw_monotonic_ms();
        self->now = (attempt){.client = mosquitto_new(self->client_id, true, self)};
        if (self->now.client)
            dial(self);
        else
            fail(self, "out of memory or descriptors");
        converse(self);
        hang_up(self);
        if (self->now.accepted && mw_monotonic_ms() - began_ms > LAST_RETRY_MS)
            retry_ms = FIRST_RETRY_MS;
        rest(self, retry_ms);
        retry_ms = 2 * retry_ms < LAST_RETRY_MS ? 2 * retry_ms : LAST_RETRY_MS;
    }
    return NULL;
}

/* connect() waits for minutes for a host that is switched off, unless a signal interrupts it. */
static void on_interrupt(int number) {
    (void)number;
}

static bool start_thread(mw_mqtt_connection *self) {
    sigaction(INTERRUPT, &(struct sigaction){.sa_handler = on_interrupt}, NULL);
    sigset_t blocked;
    sigset_t usual;
    sigfillset(&blocked);
    sigdelset(&blocked, INTERRUPT);
    pthread_sigmask(SIG_SETMASK, &blocked, &usual);
    self->has_thread = pthread_create(&self->thread, NULL, run, self) == 0;
    pthread_sigmask(SIG_SETMASK, &usual, NULL);
    return self->has_thread;
}

mw_status mw_mqtt_connection_open(const mw_mqtt_settings *settings, const mw_logger *logger,
                                  mw_mqtt_connection **result, mw_error *error) {
    mw_mqtt_connection *self = malloc(sizeof *self);
    if (!self)
        return mw_fail(error, MW_NO_MEMORY, "out of memory");
    mosquitto_lib_init();
    *self = (mw_mqtt_connection){
        .settings = settings,
        .logger = logger,
        .client_id = mw_text_format("%s-%s", settings->prefix, settings->publisher_id),
        .wake = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK),
        .lock = PTHREAD_MUTEX_INITIALIZER,
    };
    mw_status status = mw_mqtt_credentials(settings, &self->password, error);
    if (status == MW_OK && (!self->client_id || self->wake < 0 || !start_thread(self)))
        status = mw_fail(error, MW_NO_MEMORY, "mqtt: out of memory or descriptors");
    if (status == MW_OK)
        *result = self;
    else
        mw_mqtt_connection_free(self);
    return status;
}

mw_mqtt_progress mw_mqtt_connection_progress(mw_mqtt_connection *self) {
    pthread_mutex_lock(&self->lock);
    mw_mqtt_progress progress = self->progress;
    pthread_mutex_unlock(&self->lock);
    return progress;
}

void mw_mqtt_connection_send(mw_mqtt_connection *self, uint64_t number, mw_mqtt_message *message) {
    pthread_mutex_lock(&self->lock);
    bool is_up = self->progress.health.connected && self->progress.health.connections == number;
    bool wakes = is_up && !self->unsent;
    if (is_up) {
        *(self->last ? &self->last->next : &self->first) = message;
        self->last = message;
        self->unsent = self->unsent ? self->unsent : message;
        self->progress.pending_bytes += mw_mqtt_packet_bytes(message);
        self->progress.pending_events += message->position > 0;
    }
    pthread_mutex_unlock(&self->lock);
    if (wakes)
        eventfd_write(self->wake, 1);
    if (!is_up)
        mw_mqtt_message_free(message);
}

void mw_mqtt_connection_close(mw_mqtt_connection *self) {
    if (!self->has_thread)
        return;
    self->goodbye_ms = mw_monotonic_ms() + GOODBYE_MS;
    eventfd_write(self->wake, 1);
    while (pthread_tryjoin_np(self->thread, NULL) == EBUSY) {
        if (self->dialling)
            pthread_kill(self->thread, INTERRUPT);
        poll(NULL, 0, INTERRUPT_MS);
    }
    self->has_thread = false;
}

void mw_mqtt_connection_free(mw_mqtt_connection *self) {
    if (!self)
        return;
    mw_mqtt_connection_close(self);
    mosquitto_lib_cleanup();
    if (self->password)
        explicit_bzero(self->password, strlen(self->password));
    if (self->wake >= 0)
        close(self->wake);
    free(self->password);
    free(self->client_id);
    free(self);
}
