// An ALSA sequencer without ports. Qtractor does not start without one, and a container has none.
#include <errno.h>
#include <poll.h>
#include <sys/eventfd.h>

#define DONE(name) int snd_seq_##name() { return 0; }
#define ABSENT(name) int snd_seq_##name() { return -ENOENT; }

DONE(alloc_queue) DONE(client_id) DONE(close) DONE(control_queue) DONE(create_simple_port)
DONE(delete_simple_port) DONE(drain_output) DONE(drop_input) DONE(drop_output) DONE(event_input_pending)
DONE(event_output) DONE(event_output_direct) DONE(free_queue) DONE(get_port_info) DONE(get_queue_status)
DONE(get_queue_tempo) DONE(remove_events) DONE(set_client_name) DONE(set_port_info) DONE(set_queue_tempo)
DONE(set_queue_timer) DONE(subscribe_port) DONE(unsubscribe_port)

ABSENT(event_input) ABSENT(get_any_client_info) ABSENT(get_any_port_info) ABSENT(query_next_client)
ABSENT(query_next_port) ABSENT(query_port_subscribers)

int snd_seq_open(void **sequencer) {
    static char memory[4096];
    *sequencer = memory;
    return 0;
}

int snd_seq_poll_descriptors_count() { return 1; }

int snd_seq_poll_descriptors(void *sequencer, struct pollfd *watched) {
    *watched = (struct pollfd){.fd = eventfd(0, 0), .events = POLLIN};
    return 1;
}
