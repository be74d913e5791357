/* Values on their way from the tags to the machine, and from the library to the source. */
#include "links/private.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    PUSH_RETRY_MS = 5000
};

/* Whether the machine has taken it. */
static bool set_signal(const mw_tag *tag) {
    if (tag->text)
        return mw_signal_set_text_sample(tag->signal, tag->text, tag->quality, tag->time) == MW_OK;
    return mw_signal_set_sample(tag->signal, mw_tag_value(tag, tag->number), tag->quality,
                                tag->time) == MW_OK;
}

static void publish_signal(mw_tag *tag) {
    /* The library's rules build on settings, so one keeps its last value whatever happens. */
    bool is_setting = tag->traits & MW_TRAIT_WRITABLE;
    if (MW_QUALITY_IS_BAD(tag->quality) || (is_setting && tag->quality != MW_QUALITY_GOOD)) {
        if (!is_setting)
            mw_signal_set_sample(tag->signal, NAN, tag->quality, tag->time);
    } else if (set_signal(tag)) {
        tag->faulty = false;
    } else if (tag->text) {
        if (!is_setting)
            mw_signal_set_sample(tag->signal, NAN, MW_QUALITY_OUT_OF_RANGE, tag->time);
        mw_tag_complain(tag, "the text is too long, or not UTF-8");
    } else {
        mw_tag_complain(tag, "the source has %.16g, which %s", tag->number,
                        tag->pair_count > 0 && isnan(mw_tag_value(tag, tag->number))
                            ? "is not in the value table"
                            : "gives a value that the signal cannot have");
    }
}

static void publish_alarm(const mw_tag *tag) {
    double active = mw_tag_value(tag, tag->number);
    if (active != 0 && !isnan(active))
        mw_alarm_raise(tag->alarm, tag->severity, tag->message);
    else
        mw_alarm_clear(tag->alarm);
}

/* The library may have changed a setting, or have refused it until another one had changed. */
static bool has_drifted(const mw_tag *tag) {
    double shown = NAN;
    if (!(tag->traits & MW_TRAIT_WRITABLE) || tag->text || tag->faulty ||
        tag->quality != MW_QUALITY_GOOD)
        return false;
    mw_signal_get(tag->signal, &shown);
    double held = mw_tag_value(tag, tag->number);
    return !(fabs(shown - held) <= fabs(held) * 1e-7); /* the signal may be a Float */
}

static void publish(mw_tag *tag) {
    tag->fresh = false;
    if (tag->quality == MW_QUALITY_TYPE_MISMATCH)
        mw_tag_complain(tag, "the source does not have a single %s there",
                        tag->traits & MW_TRAIT_NUMBER ? "number" : "text");
    if (tag->role == MW_TAG_SIGNAL) {
        publish_signal(tag);
    } else if (!MW_QUALITY_IS_BAD(tag->quality)) {
        tag->faulty = false;
        if (tag->role == MW_TAG_ALARM)
            publish_alarm(tag);
    }
}

/* What the server has no room for stays due. */
static void send_reports(mw_link *link, bool before_values) {
    MW_EACH_TAG(tag, link)
    while (tag->due > 0 && tag->before_values == before_values &&
           tag->report->send(link->server, mw_machine_key(link->machine)) == MW_OK)
        tag->due--;
}

void mw_link_publish(mw_link *link) {
    bool any_due = false;
    bool any_fresh = false;
    MW_EACH_TAG(tag, link) {
        tag->fresh = tag->reads && (tag->fresh || has_drifted(tag));
        any_fresh |= tag->fresh;
        any_due |= tag->due > 0;
    }
    if (!any_fresh && !any_due)
        return;
    mw_batch_begin(link->server);
    if (any_due)
        send_reports(link, true);
    MW_EACH_TAG(tag, link)
    if (tag->fresh)
        publish(tag);
    if (any_due)
        send_reports(link, false);
    mw_batch_end(link->server);
}

void mw_link_publish_loss(mw_link *link) {
    mw_batch_begin(link->server);
    MW_EACH_TAG(tag, link) {
        mw_tag_take(tag, (mw_raw){0}, MW_QUALITY_SOURCE_LOST, MW_NOW);
        if (tag->reads && tag->signal != link->state)
            publish(tag);
    }
    mw_machine_set_state(link->machine, MW_STATE_NOT_AVAILABLE);
    mw_batch_end(link->server);
}

mw_status mw_link_write(mw_link *link, mw_tag *tag, mw_raw value, mw_error *error) {
    mw_raw raw;
    if (tag->type == MW_TYPE_UNKNOWN)
        return mw_fail(error, MW_NOT_FOUND,
                       "the source has no value there; check the address, or give the type");
    if (!mw_tag_raw(tag, value, &raw))
        return value.text ? mw_fail(error, MW_OUT_OF_RANGE, "the text does not fit")
                          : mw_fail(error, MW_OUT_OF_RANGE, "%.16g does not fit %s", value.number,
                                    tag->pair_count > 0 ? "the value table"
                                                        : mw_tag_types[tag->type].name);
    mw_status status = link->driver->write(link->self, tag, raw, error);
    pthread_mutex_lock(&link->mutex);
    link->health.writes += status == MW_OK;
    pthread_mutex_unlock(&link->mutex);
    return status;
}

static mw_status push(mw_link *link, mw_tag *tag, mw_error *error) {
    char text[MW_MAX_TEXT_BYTES + 1];
    bool is_text = tag->type == MW_TYPE_STRING || !(tag->traits & MW_TRAIT_NUMBER);
    mw_raw value = {.text = is_text ? text : NULL};
    if (MW_QUALITY_IS_BAD(is_text ? mw_signal_get_text(tag->signal, text, sizeof text)
                                  : mw_signal_get(tag->signal, &value.number)))
        return MW_OK;
    bool same = is_text ? tag->pushed_text && strcmp(tag->pushed_text, text) == 0
                        : tag->pushed == value.number;
    if (same)
        tag->accepted_until_ms = 0;
    if (same ? tag->in_step || mw_monotonic_ms() < tag->retry_ms
             : mw_monotonic_ms() < tag->accepted_until_ms)
        return MW_OK;
    free(tag->pushed_text);
    tag->pushed_text = is_text ? strdup(text) : NULL;
    tag->pushed = value.number;
    mw_status status = mw_link_write(link, tag, value, error);
    tag->in_step = status == MW_OK;
    if (mw_ends_connection(status))
        return status;
    tag->retry_ms = mw_monotonic_ms() + PUSH_RETRY_MS;
    if (status == MW_OK)
        tag->faulty = false;
    else
        mw_tag_complain(tag, "not written: %s", error->message);
    return MW_OK;
}

mw_status mw_link_push(mw_link *link, mw_error *error) {
    mw_status status = MW_OK;
    MW_EACH_TAG(tag, link)
    if (status == MW_OK && tag->writes && !tag->reader && tag->role == MW_TAG_SIGNAL)
        status = push(link, tag, error);
    return status;
}
