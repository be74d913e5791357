#include "blocks/measuring_device.h"

#include "blocks/container.h"
#include "blocks/monitored_parameter.h"

enum {
    ONLY_MEASUREMENT = 6 /* ControlModeEnumeration */
};

mw_node *mw_measuring_device_attach(mw_node *object, mw_entry *entry, const mw_measure *measure) {
    if (!object)
        return NULL;
    mw_analog analog =
        mw_configure_analog(object, entry, measure->unit, measure->low, measure->high);
    mw_node_set_text(mw_node_child(object, "Id"), mw_node_path(object));
    mw_node_set_number(mw_node_allow(mw_node_child(object, "IsPresent"), MW_INPUT), 1);
    mw_node_set_number(mw_node_child(object, "ControlMode"), ONLY_MEASUREMENT);
    mw_configure_optional(object, "Name", mw_entry_get(entry, "name"));
    mw_configure_optional(object, "Position", mw_entry_get(entry, "position"));
    return mw_monitored_parameter_attach(object, entry, &analog);
}

static bool is_numbered(const char *name) {
    const char *number = strrchr(name, '_');
    return number && number > name && number[1] && !number[1 + strspn(number + 1, "0123456789")];
}

mw_node *mw_measuring_devices_attach(mw_node *container, mw_entry *map, const mw_measure *measure) {
    mw_container_attach(container);
    MW_EACH_ENTRY (entry, mw_entry_members(map)) {
        if (!is_numbered(entry->key))
            mw_entry_mistake(entry, "must end in a number (OPC 40083); write %s_1", entry->key);
        if (mw_is_name(entry->key) && !mw_node_find(container, entry->key))
            mw_measuring_device_attach(mw_node_add(container, "<Name>_<Nr>", entry->key, NULL),
                                       entry, measure);
        else
            mw_entry_skip(entry);
    }
    return container;
}
