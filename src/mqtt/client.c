#include "mqtt/client.h"

#include "client/password.h"

#include <errno.h>
#include <mqtt_protocol.h>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <unistd.h>

/* Else OpenSSL would ask at the terminal. */
static int no_passphrase(char *buffer, int size, int writing, void *context) {
    (void)buffer, (void)size, (void)writing, (void)context;
    return 0;
}

static mw_status refuse_file(const char *key, const char *path, const char *wanted,
                             mw_error *error) {
    if (access(path, R_OK) != 0)
        return mw_fail(error, MW_BAD_PLANT, "mqtt: cannot read the \"%s\" %s: %s", key, path,
                       strerror(errno));
    return mw_fail(error, MW_BAD_PLANT, "mqtt: the \"%s\" %s is not %s", key, path, wanted);
}

static mw_status check_files(const mw_mqtt_settings *settings, mw_error *error) {
    SSL_CTX *trial = SSL_CTX_new(TLS_client_method());
    if (!trial)
        return mw_fail(error, MW_NO_MEMORY, "out of memory");
    SSL_CTX_set_default_passwd_cb(trial, no_passphrase);
    mw_status status = MW_OK;
    if (settings->ca_file && SSL_CTX_load_verify_locations(trial, settings->ca_file, NULL) != 1)
        status = refuse_file("ca_file", settings->ca_file, "a certificate in PEM form", error);
    else if (settings->key && SSL_CTX_use_certificate_chain_file(trial, settings->certificate) != 1)
        status =
            refuse_file("certificate", settings->certificate, "a certificate in PEM form", error);
    else if (settings->key &&
             (SSL_CTX_use_PrivateKey_file(trial, settings->key, SSL_FILETYPE_PEM) != 1 ||
              SSL_CTX_check_private_key(trial) != 1))
        status = refuse_file("key", settings->key,
                             "the certificate's key, in PEM form and without a passphrase", error);
    ERR_clear_error();
    SSL_CTX_free(trial);
    return status;
}

mw_status mw_mqtt_credentials(const mw_mqtt_settings *settings, char **password, mw_error *error) {
    mw_client_settings login = {.user = settings->user,
                                .password_file = settings->password_file,
                                .password_variable = settings->password_variable};
    mw_error problem;
    if (settings->user && mw_client_password(&login, password, &problem) != MW_OK)
        return mw_fail(error, MW_BAD_PLANT, "mqtt: %s", problem.message);
    return settings->tls ? check_files(settings, error) : MW_OK;
}

static int make_properties(const mw_mqtt_message *message, mosquitto_property **properties) {
    int result =
        mosquitto_property_add_string(properties, MQTT_PROP_CONTENT_TYPE, "application/json");
    if (result == MOSQ_ERR_SUCCESS)
        result = mosquitto_property_add_string_pair(properties, MQTT_PROP_USER_PROPERTY,
                                                    "UAMessageType", message->type);
    if (result == MOSQ_ERR_SUCCESS && message->retained)
        result = mosquitto_property_add_int32(properties, MQTT_PROP_MESSAGE_EXPIRY_INTERVAL,
                                              MW_MQTT_EXPIRY_S);
    return result;
}

static int set_will(struct mosquitto *client, const mw_mqtt_settings *settings) {
    mw_mqtt_message *will = mw_mqtt_status_message(settings, UA_PUBSUBSTATE_ERROR);
    mosquitto_property *properties = NULL;
    int result = will ? make_properties(will, &properties) : MOSQ_ERR_NOMEM;
    if (will && result == MOSQ_ERR_SUCCESS)
        result = mosquitto_will_set_v5(client, will->topic, (int)will->size, will->payload,
                                       will->qos, will->retained, properties);
    if (result != MOSQ_ERR_SUCCESS) /* else the client has taken them */
        mosquitto_property_free_all(&properties);
    mw_mqtt_message_free(will);
    return result;
}

/* libmosquitto checks the broker's chain and name unless it is told not to. */
static int set_tls(struct mosquitto *client, const mw_mqtt_settings *settings) {
    const char *folder = settings->ca_file ? NULL : X509_get_default_cert_dir();
    int result = mosquitto_tls_set(client, settings->ca_file, folder, settings->certificate,
                                   settings->key, no_passphrase);
    return result == MOSQ_ERR_SUCCESS && folder
               ? mosquitto_int_option(client, MOSQ_OPT_TLS_USE_OS_CERTS, 1)
               : result;
}

/* MQTT 5, because a broker of 3.1.1 acknowledges even the messages that it refuses. */
int mw_mqtt_client_prepare(struct mosquitto *client, const mw_mqtt_settings *settings,
                           const char *password) {
    int result = mosquitto_int_option(client, MOSQ_OPT_PROTOCOL_VERSION, MQTT_PROTOCOL_V5);
    if (result == MOSQ_ERR_SUCCESS)
        result = mosquitto_int_option(client, MOSQ_OPT_TCP_NODELAY, 1);
    if (result == MOSQ_ERR_SUCCESS && settings->user)
        result = mosquitto_username_pw_set(client, settings->user, password);
    if (result == MOSQ_ERR_SUCCESS && settings->tls)
        result = set_tls(client, settings);
    return result == MOSQ_ERR_SUCCESS ? set_will(client, settings) : result;
}

int mw_mqtt_client_publish(struct mosquitto *client, mw_mqtt_message *message) {
    mosquitto_property *properties = NULL;
    int result = make_properties(message, &properties);
    if (result == MOSQ_ERR_SUCCESS)
        result =
            mosquitto_publish_v5(client, &message->packet_id, message->topic, (int)message->size,
                                 message->payload, message->qos, message->retained, properties);
    mosquitto_property_free_all(&properties);
    return result;
}
