#include "client/endpoint.h"

#include "model/model.h"

#include <stdio.h>

#define BINARY_TRANSPORT "http://opcfoundation.org/UA-Profile/Transport/uatcp-uasc-uabinary"

static const UA_MessageSecurityMode modes[] = {
    [MW_CLIENT_DEFAULT] = UA_MESSAGESECURITYMODE_SIGNANDENCRYPT,
    [MW_CLIENT_ENCRYPT] = UA_MESSAGESECURITYMODE_SIGNANDENCRYPT,
    [MW_CLIENT_SIGN] = UA_MESSAGESECURITYMODE_SIGN,
    [MW_CLIENT_NONE] = UA_MESSAGESECURITYMODE_NONE,
};

static bool is_policy(const UA_String *uri, const char *name) {
    char whole[128];
    snprintf(whole, sizeof whole, MW_POLICY_URI "%s", name);
    return mw_string_is(uri, whole);
}

/* 0 for None, more for a stronger policy, and -1 for one that we do not speak. */
static int strength_of(const UA_String *uri) {
    for (size_t i = 0; i < MW_COUNT(mw_client_policies); i++)
        if (is_policy(uri, mw_client_policies[i]))
            return (int)(MW_COUNT(mw_client_policies) - i);
    return is_policy(uri, "None") ? 0 : -1;
}

static bool has_security(const UA_EndpointDescription *endpoint, mw_client_security security,
                         const char *policy) {
    int strength = strength_of(&endpoint->securityPolicyUri);
    return endpoint->securityMode == modes[security] &&
           (security == MW_CLIENT_NONE ? strength == 0 : strength > 0) &&
           (!policy || is_policy(&endpoint->securityPolicyUri, policy)) &&
           (endpoint->transportProfileUri.length == 0 ||
            mw_string_is(&endpoint->transportProfileUri, BINARY_TRANSPORT));
}

static UA_UserTokenType token_type(const mw_client_settings *settings) {
    return settings->user               ? UA_USERTOKENTYPE_USERNAME
           : settings->user_certificate ? UA_USERTOKENTYPE_CERTIFICATE
                                        : UA_USERTOKENTYPE_ANONYMOUS;
}

/* How well the token's secret is protected apart from the channel; -1 if it cannot be used. */
static int rate_token(const mw_client_settings *settings, const UA_EndpointDescription *endpoint,
                      const UA_UserTokenPolicy *token) {
    if (token->tokenType != token_type(settings))
        return -1;
    if (token->tokenType == UA_USERTOKENTYPE_ANONYMOUS)
        return 0;
    int strength = strength_of(token->securityPolicyUri.length ? &token->securityPolicyUri
                                                               : &endpoint->securityPolicyUri);
    bool hidden = endpoint->securityMode == UA_MESSAGESECURITYMODE_SIGNANDENCRYPT ||
                  mw_client_is_loopback(settings->url);
    return strength != 0 || (settings->user && hidden) ? strength : -1;
}

static mw_status refuse_security(const mw_client_settings *settings,
                                 const UA_EndpointDescription *endpoints, size_t count,
                                 mw_error *error) {
    char offers[600] = "";
    for (mw_client_security each = MW_CLIENT_ENCRYPT; each <= MW_CLIENT_NONE; each++) {
        bool offered = false;
        for (size_t i = 0; i < count; i++)
            offered |= has_security(&endpoints[i], each, NULL);
        size_t used = strlen(offers);
        if (offered)
            snprintf(offers + used, sizeof offers - used, "%s%s%s", used ? ", or " : "",
                     mw_client_hint_at(settings, "security", mw_client_securities[each]).text,
                     each == MW_CLIENT_ENCRYPT ? "" : " (others can then read along)");
    }
    if (!*offers)
        return mw_fail(
            error, MW_DENIED,
            "%s offers no security policy that is still safe; switch %s on in the server",
            settings->url, mw_client_policies[MW_COUNT(mw_client_policies) - 1]);
    static const char *const asked[] = {"encrypted", "encrypted", "signed", "unsecured"};
    return mw_fail(error, MW_DENIED,
                   "%s offers no %s connection%s%s; change that there, or use %s%s", settings->url,
                   asked[settings->security], settings->policy ? " with " : "",
                   settings->policy ? settings->policy : "", offers,
                   settings->policy ? ", without naming a policy" : "");
}

static mw_status refuse_user(const mw_client_settings *settings, bool type_is_offered,
                             mw_error *error) {
    if (type_is_offered)
        return mw_fail(error, MW_DENIED,
                       "%s would take the login unprotected, or by an outdated policy, so none was "
                       "sent; use %s",
                       settings->url, mw_client_hint_at(settings, "security", "encrypt").text);
    if (token_type(settings) == UA_USERTOKENTYPE_ANONYMOUS)
        return mw_fail(error, MW_DENIED, "%s takes no anonymous user; log in with %s",
                       settings->url, mw_client_hint_at(settings, "user", "NAME").text);
    return mw_fail(error, MW_DENIED, "%s takes no login with a %s", settings->url,
                   settings->user ? "password" : "certificate");
}

/* Whether there is no security, or nobody logs in and it is a Millwright that lets anybody in
 * without security, as the demo does. */
static bool is_open(const mw_client_settings *settings, const UA_EndpointDescription *endpoints,
                    size_t count) {
    bool secure = false;
    for (const UA_EndpointDescription *each = endpoints; each < endpoints + count; each++) {
        bool plain = each->securityMode == UA_MESSAGESECURITYMODE_NONE;
        secure |= !plain;
        bool ours = mw_string_is(&each->server.productUri, "urn:millwright");
        for (size_t i = 0; plain && ours && i < each->userIdentityTokensSize; i++)
            if (token_type(settings) == UA_USERTOKENTYPE_ANONYMOUS &&
                each->userIdentityTokens[i].tokenType == UA_USERTOKENTYPE_ANONYMOUS)
                return true;
    }
    return !secure;
}

mw_status mw_endpoint_choose(const mw_client_settings *settings,
                             const UA_EndpointDescription *endpoints, size_t count,
                             mw_endpoint_choice *choice, mw_error *error) {
    bool may_be_open = settings->security == MW_CLIENT_DEFAULT && !settings->policy &&
                       !settings->trust && mw_client_is_loopback(settings->url) &&
                       is_open(settings, endpoints, count);
    mw_client_security security = may_be_open ? MW_CLIENT_NONE : settings->security;
    bool secure_enough = false;
    bool type_is_offered = false;
    int best = -1;
    for (const UA_EndpointDescription *each = endpoints; each < endpoints + count; each++) {
        if (!has_security(each, security, settings->policy))
            continue;
        secure_enough = true;
        for (size_t i = 0; i < each->userIdentityTokensSize; i++) {
            const UA_UserTokenPolicy *token = &each->userIdentityTokens[i];
            int protection = rate_token(settings, each, token);
            int rating = strength_of(&each->securityPolicyUri) * 10 + protection;
            type_is_offered |= token->tokenType == token_type(settings);
            if (protection >= 0 && rating > best) {
                best = rating;
                *choice = (mw_endpoint_choice){each, token, .uses_certificates = rating > 0};
            }
        }
    }
    if (best >= 0)
        return MW_OK;
    return secure_enough ? refuse_user(settings, type_is_offered, error)
                         : refuse_security(settings, endpoints, count, error);
}
