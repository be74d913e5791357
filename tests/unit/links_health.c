/* A link's health, as another thread sees it. */
#include "links/links.h"
#include "unit.h"

#include "base/file.h"
#include "base/text.h"

#include <arpa/inet.h>
#include <millwright/machine.h>
#include <modbus.h>
#include <stdlib.h>
#include <unistd.h>

#define PLANT                                                                                      \
    "server: {port: 0}\n"                                                                          \
    "machines:\n"                                                                                  \
    "  saw:\n"                                                                                     \
    "    {kind: cutter, manufacturer: A, model: B, serial_number: 1, controller: C,\n"             \
    "     link: {protocol: modbus_tcp, host: 127.0.0.1, port: %d, address_base: 0, poll_ms: 10,\n" \
    "            timeout_s: 60, tags: [{signal: ProductSpeed, address: input 0, type: int16},\n"   \
    "                                  {signal: IsPresent, address: coil 99},\n"                   \
    "                                  {signal: NextCut/Kind, address: holding 0, type: int}]}}\n"

static void answer(int listener, int requests, mw_links *links, mw_machine *saw,
                   mw_link_health *health) {
    modbus_t *plc = modbus_new_tcp(NULL, 0);
    modbus_mapping_t *memory = modbus_mapping_new(1, 1, 1, 1);
    uint8_t request[MODBUS_TCP_MAX_ADU_LENGTH];
    modbus_set_socket(plc, accept(listener, NULL, NULL));
    for (int i = 0; i < requests; i++)
        assert_true(modbus_reply(plc, request, modbus_receive(plc, request), memory) > 0);
    assert_true(modbus_receive(plc, request) > 0); /* so the last poll has been counted */
    assert_true(mw_links_health(links, saw, health));
    close(listener);
    modbus_close(plc);
    modbus_free(plc);
    modbus_mapping_free(memory);
}

static void health_follows_the_connection(void **state) {
    (void)state;
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    int listener = socket(AF_INET, SOCK_STREAM, 0); /* refuses until it listens */
    assert_int_equal(bind(listener, (void *)&address, sizeof address), 0);
    getsockname(listener, (void *)&address, &(socklen_t){sizeof address});
    char folder[] = "/tmp/millwright-test-XXXXXX";
    char *text = mw_text_format(PLANT, ntohs(address.sin_port));
    mw_server *server = mw_server_new();
    assert_int_equal(mw_server_load_text(server, "plant.yaml", text, NULL), MW_OK);
    mw_server_set_data_folder(server, mkdtemp(folder));
    mw_machine *saw = mw_machine_find(server, "saw");
    mw_links *links = mw_links_new(server, (mw_logger){0});
    mw_link_health down;
    mw_link_health up;
    assert_false(mw_links_health(links, saw, &down));
    mw_document *plant = mw_document_parse("plant.yaml", text);
    mw_links_add(links, saw, mw_entry_get(mw_entry_get(plant->root, "machines")->first, "link"));
    assert_int_equal(plant->mistake_count, 0);
    mw_document_free(plant);
    assert_int_equal(mw_server_start(server, NULL), MW_OK);
    assert_int_equal(mw_links_start(links, (mw_logger){0}, NULL), MW_OK);

    while (mw_links_health(links, saw, &down) && down.failures == 0)
        usleep(1000);
    assert_false(down.connected);
    assert_string_equal(down.protocol, "modbus_tcp");
    assert_contains(down.last_error, "Connection refused");
    listen(listener, 1);
    answer(listener, 3 * 2 + 1, links, saw, &up); /* three polls of two reads, and one write */
    assert_true(up.connected && up.since > down.last_error_time);
    assert_contains(up.last_error, up.source);
    assert_int_equal(up.polls, 3);
    assert_int_equal(up.writes, 1);
    assert_int_equal(up.tags, 3);
    assert_int_equal(up.bad_tags, 1);

    mw_links_stop(links);
    mw_server_close(server);
    mw_links_free(links);
    mw_folder_remove(folder);
    free(text);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(health_follows_the_connection)};
    alarm(60);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
