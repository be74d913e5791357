#include "client/endpoint.h"
#include "client/models.h"
#include "client/namespaces.h"
#include "model/data_type.h"
#include "model/structure.h"
#include "unit.h"

#define NONE MW_POLICY_URI "None"
#define BASIC MW_POLICY_URI "Basic256Sha256"
#define FAR "opc.tcp://plc.example:4840" /* only ever parsed */
#define NEAR "opc.tcp://127.0.0.1:4840"

enum {
    OPEN = 1,
    SIGNED = 2,
    OUTDATED = 4,
    ENCRYPTED = 8,
    STRONGEST = 16
};

/* The bit of the endpoint that is chosen among those of `offered`, or 0. Each takes anonymous
 * users, and passwords with no more protection than its channel's. */
static unsigned choose(mw_client_settings settings, unsigned offered, mw_error *error) {
    static const struct {
        UA_MessageSecurityMode mode;
        const char *policy;
    } kinds[] = {{UA_MESSAGESECURITYMODE_NONE, NONE},
                 {UA_MESSAGESECURITYMODE_SIGN, BASIC},
                 {UA_MESSAGESECURITYMODE_SIGNANDENCRYPT, MW_POLICY_URI "Basic128Rsa15"},
                 {UA_MESSAGESECURITYMODE_SIGNANDENCRYPT, BASIC},
                 {UA_MESSAGESECURITYMODE_SIGNANDENCRYPT, MW_POLICY_URI "Aes256_Sha256_RsaPss"}};
    UA_UserTokenPolicy tokens[] = {
        {.tokenType = UA_USERTOKENTYPE_ANONYMOUS},
        {.tokenType = UA_USERTOKENTYPE_USERNAME, .securityPolicyUri = mw_string(NONE)}};
    UA_EndpointDescription endpoints[MW_COUNT(kinds)];
    size_t count = 0;
    for (size_t i = 0; i < MW_COUNT(kinds); i++)
        if (offered >> i & 1)
            endpoints[count++] =
                (UA_EndpointDescription){.securityMode = kinds[i].mode,
                                         .securityPolicyUri = mw_string(kinds[i].policy),
                                         .userIdentityTokens = tokens,
                                         .userIdentityTokensSize = MW_COUNT(tokens),
                                         .securityLevel = 1U << i};
    mw_endpoint_choice choice;
    if (mw_endpoint_choose(&settings, endpoints, count, &choice, error) != MW_OK)
        return 0;
    assert_int_equal(choice.uses_certificates, choice.endpoint->securityLevel != OPEN);
    return choice.endpoint->securityLevel;
}

static void no_offer_lowers_the_security(void **state) {
    (void)state;
    for (unsigned offered = 1; offered < 2 * STRONGEST; offered++) {
        unsigned best = offered & STRONGEST ? STRONGEST : offered & ENCRYPTED;
        assert_int_equal(choose((mw_client_settings){.url = FAR}, offered, NULL), best);
        assert_int_equal(choose((mw_client_settings){.url = NEAR}, offered, NULL),
                         offered == OPEN ? OPEN : best);
        assert_int_equal(
            choose((mw_client_settings){NEAR, .security = MW_CLIENT_ENCRYPT}, offered, NULL), best);
        assert_int_equal(choose((mw_client_settings){NEAR, .trust = "ab"}, offered, NULL), best);
        assert_int_equal(
            choose((mw_client_settings){FAR, .security = MW_CLIENT_NONE}, offered, NULL),
            offered & OPEN);
        assert_int_equal(
            choose((mw_client_settings){FAR, .policy = "Basic256Sha256"}, offered, NULL),
            offered & ENCRYPTED);
    }
    mw_error error;
    choose((mw_client_settings){.url = FAR}, OPEN, &error);
    assert_contains(error.message,
                    "offers no encrypted connection; change that there, or use \"security: none\"");
}

static void a_password_leaves_the_host_only_encrypted(void **state) {
    (void)state;
    mw_error error;
    for (mw_client_security security = MW_CLIENT_SIGN; security <= MW_CLIENT_NONE; security++) {
        assert_int_equal(
            choose((mw_client_settings){FAR, security, .user = "ada"}, OPEN | SIGNED, &error), 0);
        assert_contains(error.message, "unprotected");
    }
    assert_int_equal(choose((mw_client_settings){FAR, .user = "ada"}, ENCRYPTED, NULL), ENCRYPTED);
}

static void loopback_is_known_by_its_text(void **state) {
    (void)state;
    assert_true(mw_client_is_loopback("opc.tcp://LocalHost"));
    assert_true(mw_client_is_loopback("opc.tcp://127.1.2.3:1/path"));
    assert_true(mw_client_is_loopback("opc.tcp://[::1]:4840"));
    assert_false(mw_client_is_loopback("opc.tcp://127.0.0.1.example:4840"));
    assert_false(mw_client_is_loopback("opc.tcp://plc.example/127.0.0.1"));
    assert_false(mw_client_is_loopback("opc.tcp://192.0.2.1"));
}

static mw_status read_settings(const char *text, mw_arena *arena, mw_client_settings *settings,
                               mw_error *error) {
    mw_document *document = mw_document_parse("site/plant.yaml", text);
    mw_client_settings_read(document->root, arena, settings);
    mw_entry_check_keys(document->root);
    mw_status status = mw_document_report(document, &(mw_logger){0}, error);
    mw_document_free(document);
    return status;
}

static void settings_come_from_a_plant_file(void **state) {
    (void)state;
    mw_arena arena = {0};
    mw_client_settings settings;
    mw_error error;
    assert_int_equal(read_settings("{url: '" FAR
                                   "', security: Sign, policy: basic256sha256, user: ada, "
                                   "password_file: secret, timeout_s: 2.5}",
                                   &arena, &settings, &error),
                     MW_OK);
    assert_string_equal(settings.url, FAR);
    assert_int_equal(settings.security, MW_CLIENT_SIGN);
    assert_string_equal(settings.policy, "Basic256Sha256");
    assert_string_equal(settings.password_file, "site/secret");
    assert_true(settings.timeout_s == 2.5);
    static const char *const mistakes[][2] = {
        {"url: plc:4840", "is not a URL"},
        {"{url: '" FAR "', trust: 12ab}", "40 digits"},
        {"{url: '" FAR "', key: k.pem}", "needs \"certificate: FILE\""},
        {"{url: '" FAR "', user: ada, password: x}", "unknown key \"password\""},
    };
    for (size_t i = 0; i < MW_COUNT(mistakes); i++) {
        assert_int_not_equal(read_settings(mistakes[i][0], &arena, &settings, &error), MW_OK);
        assert_contains(error.message, mistakes[i][1]);
    }
    mw_arena_clear(&arena);
}

/* A parameter whose value is a parameter, and so on, round a NodeId of DI. */
static UA_Variant nested(const UA_DataType *type, unsigned depth) {
    UA_NodeId id = UA_NODEID_NUMERIC(MW_NS_DI, 7);
    UA_Variant value = mw_variant(&id, MW_UA(NODEID));
    for (unsigned i = 0; i <= depth; i++) {
        UA_Variant outer = {.type = type, .data = UA_new(type)};
        assert_true(mw_structure_set(type, outer.data, "Value", value));
        UA_Variant_clear(&value);
        value = outer;
    }
    return value;
}

static void values_cross_in_any_namespace_order(void **state) {
    (void)state;
    const mw_logger logger = {0};
    mw_client_models models;
    assert_int_equal(mw_client_models_load(&models, NULL, 0, &logger, NULL), MW_OK);
    const UA_DataType *type =
        mw_model_structure(models.model, MW_NS_JOB_CONTROL, "ISA95ParameterDataType");
    uint64_t seed = 3;
    for (int round = 0; round < 200; round++) {
        UA_String uris[30] = {0};
        UA_UInt16 di = 1 + random_below(&seed, 29);
        UA_UInt16 jobs = 1 + (di + random_below(&seed, 28)) % 29;
        uris[di] = mw_string("http://opcfoundation.org/UA/DI/");
        uris[jobs] = mw_string("http://opcfoundation.org/UA/ISA95-JOBCONTROL_V2/");
        mw_namespaces namespaces;
        assert_true(mw_namespaces_match(&namespaces, models.model, uris, MW_COUNT(uris)));
        UA_Variant original = nested(type, random_below(&seed, 4));
        UA_Variant value;
        UA_Variant_copy(&original, &value);
        assert_true(mw_translate_out(&namespaces, &value, MW_UA(VARIANT)));
        UA_ExtensionObject *sent = value.data;
        assert_int_equal(sent->content.encoded.typeId.namespaceIndex, jobs);
        UA_ByteString *body = &sent->content.encoded.body;
        assert_memory_equal(body->data + body->length - 4, ((UA_Byte[]){1, di, 7, 0}), 4);
        bool damaged = random_below(&seed, 4) == 0;
        body->length -= damaged;
        assert_true(mw_translate_in(&namespaces, &value, MW_UA(VARIANT)));
        assert_true(damaged ? value.type == MW_UA(EXTENSIONOBJECT)
                            : UA_equal(&value, &original, MW_UA(VARIANT)));
        UA_Variant_clear(&value);
        UA_Variant_clear(&original);
        mw_namespaces_clear(&namespaces);
    }
    mw_client_models_clear(&models);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_offer_lowers_the_security),
        cmocka_unit_test(a_password_leaves_the_host_only_encrypted),
        cmocka_unit_test(loopback_is_known_by_its_text),
        cmocka_unit_test(settings_come_from_a_plant_file),
        cmocka_unit_test(values_cross_in_any_namespace_order),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
