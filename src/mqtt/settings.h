/* The plant file's "mqtt" key. */
#ifndef MW_MQTT_SETTINGS_H
#define MW_MQTT_SETTINGS_H

#include "plant/read.h"

/* Texts are NULL where nothing is given. */
typedef struct mw_mqtt_settings {
    mw_arena arena;
    const char *url, *host;
    int port, keep_alive_s;
    bool tls;
    const char *ca_file, *certificate, *key;
    const char *user, *password_file, *password_variable;

    const char *prefix, *publisher_id;
    double interval_ms, key_frame_s;
    const char **signals; /* see mqtt/selection.h */
    size_t signal_count;
} mw_mqtt_settings;

/* Records mistakes in the entry's document. Touches no file. The caller clears the arena. */
void mw_mqtt_settings_read(mw_mqtt_settings *settings, mw_server *server, mw_entry *map);

#endif
