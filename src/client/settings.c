#include "client/settings.h"

#include "base/file.h"
#include "base/text.h"
#include "model/model.h"

#include <arpa/inet.h>
#include <ctype.h>
#include <open62541/util.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

const char *const mw_client_securities[] = {NULL, "encrypt", "sign", "none"};
const char *const mw_client_policies[] = {"Aes256_Sha256_RsaPss", "Aes128_Sha256_RsaOaep",
                                          "Basic256Sha256"};

mw_client_hint mw_client_hint_at(const mw_client_settings *settings, const char *key,
                                 const char *value) {
    mw_client_hint hint;
    bool option = settings->from_command_line;
    snprintf(hint.text, sizeof hint.text, option ? "--%s %s" : "\"%s: %s\"", key, value);
    for (char *at = hint.text; option && *at != ' '; at++)
        *at = *at == '_' ? '-' : *at;
    return hint;
}

bool mw_client_host(const char *url, char *host, size_t size) {
    UA_String whole = mw_string(url);
    UA_String name = UA_STRING_NULL;
    UA_UInt16 port = 0;
    if (strncmp(url, "opc.tcp://", strlen("opc.tcp://")) != 0 ||
        UA_parseEndpointUrl(&whole, &name, &port, NULL) || name.length == 0 || name.length >= size)
        return false;
    size_t bracket = name.length > 2 && name.data[0] == '[';
    mw_text_copy(host, size, (const char *)name.data + bracket, name.length - 2 * bracket);
    return strpbrk(host, " @") == NULL;
}

bool mw_client_is_loopback(const char *url) {
    char host[256];
    struct in_addr four;
    struct in6_addr six;
    return mw_client_host(url, host, sizeof host) &&
           (strcasecmp(host, "localhost") == 0 ||
            (inet_pton(AF_INET, host, &four) == 1 && ntohl(four.s_addr) >> 24 == 127) ||
            (inet_pton(AF_INET6, host, &six) == 1 && IN6_IS_ADDR_LOOPBACK(&six)));
}

bool mw_client_thumbprint(const char *typed, char digits[41]) {
    size_t count = 0;
    for (; count < 40 && isxdigit((unsigned char)*typed); typed += 1 + strspn(typed + 1, ": "))
        digits[count++] = (char)tolower((unsigned char)*typed);
    digits[count] = '\0';
    return count == 40 && *typed == '\0';
}

static mw_status needs(const mw_client_settings *settings, const char *given, const char *missing,
                       const char *value, mw_error *error) {
    return mw_fail(error, MW_INVALID, "%s needs %s beside it",
                   mw_client_hint_at(settings, given, "...").text,
                   mw_client_hint_at(settings, missing, value).text);
}

mw_status mw_client_settings_check(const mw_client_settings *settings, mw_error *error) {
    char host[256];
    if (strchr(settings->url, '@')) /* not repeated, since it may hold a password */
        return mw_fail(error, MW_INVALID, "a URL cannot name a user; use %s",
                       mw_client_hint_at(settings, "user", "NAME").text);
    if (!mw_client_host(settings->url, host, sizeof host))
        return mw_fail(error, MW_INVALID, "\"%.200s\" is not a URL like opc.tcp://HOST:4840",
                       settings->url);
    if (settings->trust && !mw_client_thumbprint(settings->trust, (char[41]){""}))
        return mw_fail(error, MW_INVALID, "%s needs the 40 digits of a SHA-1 thumbprint",
                       mw_client_hint_at(settings, "trust", settings->trust).text);
    if (settings->trust && settings->security == MW_CLIENT_NONE && !settings->user &&
        !settings->user_certificate)
        return mw_fail(error, MW_INVALID,
                       "with %s the server cannot prove that it has a certificate",
                       mw_client_hint_at(settings, "security", "none").text);
    if (!settings->certificate != !settings->key)
        return settings->key ? needs(settings, "key", "certificate", "FILE", error)
                             : needs(settings, "certificate", "key", "FILE", error);
    if (!settings->user_certificate != !settings->user_key)
        return settings->user_key ? needs(settings, "user_key", "user_certificate", "FILE", error)
                                  : needs(settings, "user_certificate", "user_key", "FILE", error);
    if (!settings->user && (settings->password_file || settings->password_variable))
        return needs(settings, settings->password_file ? "password_file" : "password_variable",
                     "user", "NAME", error);
    if (settings->user && settings->user_certificate)
        return mw_fail(error, MW_INVALID, "log in with %s or with %s, not with both",
                       mw_client_hint_at(settings, "user", "NAME").text,
                       mw_client_hint_at(settings, "user_certificate", "FILE").text);
    if (settings->policy && settings->security == MW_CLIENT_NONE)
        return mw_fail(error, MW_INVALID, "%s has no use with %s",
                       mw_client_hint_at(settings, "policy", settings->policy).text,
                       mw_client_hint_at(settings, "security", "none").text);
    return MW_OK;
}

static const char *text_of(mw_entry *entry, mw_arena *arena, bool is_path) {
    const char *text = mw_entry_text(entry, NULL);
    if (!text)
        return NULL;
    char *whole = is_path ? mw_path_beside(entry->document->name, text) : strdup(text);
    const char *copy = whole ? mw_arena_copy_text(arena, whole, strlen(whole)) : NULL;
    entry->document->out_of_memory |= !copy;
    free(whole);
    return copy;
}

void mw_client_settings_read(mw_entry *map, mw_arena *arena, mw_client_settings *settings) {
    int policy = mw_entry_choice(mw_entry_get(map, "policy"), mw_client_policies,
                                 MW_COUNT(mw_client_policies), -1);
    *settings = (mw_client_settings){
        .url = text_of(mw_entry_require(map, "url", "the server's URL"), arena, false),
        .security = mw_entry_choice(mw_entry_get(map, "security"), mw_client_securities,
                                    MW_COUNT(mw_client_securities), MW_CLIENT_DEFAULT),
        .policy = policy < 0 ? NULL : mw_client_policies[policy],
        .trust = text_of(mw_entry_get(map, "trust"), arena, false),
        .folder = text_of(mw_entry_get(map, "folder"), arena, true),
        .certificate = text_of(mw_entry_get(map, "certificate"), arena, true),
        .key = text_of(mw_entry_get(map, "key"), arena, true),
        .user = text_of(mw_entry_get(map, "user"), arena, false),
        .password_file = text_of(mw_entry_get(map, "password_file"), arena, true),
        .password_variable = text_of(mw_entry_get(map, "password_variable"), arena, false),
        .user_certificate = text_of(mw_entry_get(map, "user_certificate"), arena, true),
        .user_key = text_of(mw_entry_get(map, "user_key"), arena, true),
        .timeout_s =
            mw_entry_number(mw_entry_get(map, "timeout_s"), 0.1, MW_CLIENT_MAX_TIMEOUT_S, 0),
    };
    mw_error error;
    if (settings->url && mw_client_settings_check(settings, &error) != MW_OK)
        mw_entry_mistake(map, "cannot be used: %s", error.message);
}
