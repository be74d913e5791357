#include "blocks/energy.h"

#include "blocks/meter.h"
#include "model/unit.h"

static mw_node *add_quantity(mw_node *object, const char *name, UA_EUInformation unit) {
    mw_node *node = mw_node_child(object, name);
    mw_node_set(mw_node_child(node, "EngineeringUnits"), mw_variant(&unit, MW_UA(EUINFORMATION)));
    return mw_node_allow(node, MW_INPUT);
}

static void add_specific_energy(mw_node *object, mw_entry *entry) {
    const char *name = mw_entry_text(entry, NULL);
    UA_EUInformation unit;
    if (name && mw_model_unit(mw_node_model(object), name, &unit, NULL))
        add_quantity(object, "ActualSpecificEnergy", unit);
    else if (name)
        mw_entry_mistake(entry,
                         "is \"%s\", which is no UN/CEFACT symbol or code; for a unit of your own "
                         "write custom:%s",
                         name, name);
}

static void follow_power(void *context, mw_notice *notice) {
    mw_meter_set_rate(context, mw_node_number(notice->node));
}

mw_node *mw_energy_attach(mw_node *object, mw_entry *entry, mw_energy_kind kind) {
    if (!object)
        return NULL;
    bool is_air = kind == MW_ENERGY_AIR;
    object->main = add_quantity(object, "ActualPower",
                                mw_analog_of(object, is_air ? "MQH" : "KWT", 0, 0).unit);
    mw_node *consumption = add_quantity(object, "PowerConsumption",
                                        mw_analog_of(object, is_air ? "MTQ" : "KWH", 0, 0).unit);
    mw_node_hook(object->main, MW_ON_CHANGE, follow_power, mw_meter_attach(consumption));
    if (kind == MW_ENERGY_ELECTRICAL)
        mw_node_allow(mw_node_child(object, "PowerFactor"), MW_INPUT);
    add_specific_energy(object, mw_entry_get(entry, "specific_unit"));
    return object;
}
