#include "ua/hook.h"

#include "ua/node.h"

#include <stdlib.h>

struct mw_hook {
    mw_hook *next; /* of the node */
    mw_hook *next_in_server, **link_in_server;
    mw_node *node;
    mw_hook_function function;
    void *context;
    mw_hook_kind kind;
};

void mw_node_hook(mw_node *node, mw_hook_kind kind, mw_hook_function function, void *context) {
    if (!node)
        return;
    mw_server *server = mw_node_server(node);
    mw_hook *hook = calloc(1, sizeof *hook);
    if (!hook) {
        mw_server_fail(server, MW_NO_MEMORY, "out of memory");
        return;
    }
    *hook = (mw_hook){.node = node, .function = function, .context = context, .kind = kind};
    mw_hook **last = &node->hooks;
    while (*last)
        last = &(*last)->next;
    *last = hook;
    if (kind < MW_ON_TICK)
        return;
    hook->link_in_server = &server->hooks[kind];
    hook->next_in_server = server->hooks[kind];
    if (hook->next_in_server)
        hook->next_in_server->link_in_server = &hook->next_in_server;
    server->hooks[kind] = hook;
}

void mw_node_notify(mw_node *node, mw_hook_kind kind, mw_notice *notice) {
    for (mw_hook *hook = node->hooks; hook && !notice->verdict; hook = hook->next)
        if (hook->kind == kind)
            hook->function(hook->context, notice);
}

void mw_node_notify_upwards(mw_node *node, mw_hook_kind kind, mw_notice *notice) {
    for (; node; node = node->parent)
        mw_node_notify(node, kind, notice);
}

void mw_server_notify(mw_server *server, mw_hook_kind kind, mw_notice *notice) {
    for (mw_hook *hook = server->hooks[kind]; hook; hook = hook->next_in_server) {
        notice->node = hook->node;
        hook->function(hook->context, notice);
    }
}

void mw_node_free_hooks(mw_node *node) {
    while (node->hooks) {
        mw_hook *hook = node->hooks;
        node->hooks = hook->next;
        if (hook->link_in_server)
            *hook->link_in_server = hook->next_in_server;
        if (hook->next_in_server)
            hook->next_in_server->link_in_server = hook->link_in_server;
        free(hook);
    }
}
