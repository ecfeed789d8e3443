//! ADM-OSC: a controller moves an instance's parameters as a drag would, and asks where they are.

mod property;

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Instant;

use property::{PROPERTIES, Remote};
use rosc::address::{Matcher, OscAddress};
use rosc::{OscMessage, OscPacket};

use crate::instance::Instance;
use crate::params::Param;
use crate::sync::lock;
use crate::tracking::number;
use crate::udp::Packet;

/// No address of ours is near that long, and a pattern costs time.
const LONGEST_ADDRESS: usize = 512;
/// Enough for all there is to ask of every object. A packet of wildcards gets no more.
const MOST_REPLIES: usize = 2048;

/// One part of an address.
enum Part<'a> {
    Plain(&'a str),
    Pattern(Matcher),
}

impl<'a> Part<'a> {
    fn new(text: &'a str) -> Self {
        let pattern = text.contains(['*', '?', '[', '{']).then(|| Matcher::new(&format!("/{text}")).ok());
        pattern.flatten().map_or(Self::Plain(text), Self::Pattern)
    }

    fn matches(&self, name: &str) -> bool {
        match self {
            Self::Plain(text) => *text == name,
            Self::Pattern(matcher) => {
                OscAddress::new(format!("/{name}")).is_ok_and(|name| matcher.match_address(&name))
            }
        }
    }
}

/// An instance that listens, with its object's number.
struct Listener {
    instance: Arc<Instance>,
    number: String,
    was_addressed: bool,
}

struct Delivery<'a> {
    packet: &'a Packet<'a>,
    listeners: Vec<Listener>,
    replies: usize,
    is_understood: bool,
}

impl Delivery<'_> {
    /// Time tags are ignored: a hand's movement is wanted as soon as it comes.
    fn take(&mut self, packet: &OscPacket) {
        match packet {
            OscPacket::Message(message) if message.addr.len() <= LONGEST_ADDRESS => {
                self.take_message(message)
            }
            OscPacket::Message(_) => {}
            OscPacket::Bundle(bundle) => bundle.content.iter().for_each(|packet| self.take(packet)),
        }
    }

    fn take_message(&mut self, message: &OscMessage) {
        let parts: Vec<Part> = message.addr.split('/').map(Part::new).collect();
        let [Part::Plain(""), root, kind, object, property] = &parts[..] else { return };
        let Some(values) = message.args.iter().map(number).collect::<Option<Vec<f64>>>() else { return };
        if !(root.matches("adm") && kind.matches("obj")) {
            return;
        }
        self.is_understood = true;
        for listener in self.listeners.iter_mut().filter(|listener| object.matches(&listener.number)) {
            let instance = &listener.instance;
            listener.was_addressed = true;
            for name in PROPERTIES.into_iter().filter(|name| property.matches(name)) {
                let mut remote = Remote { instance, object: &mut lock(&instance.object) };
                if !values.is_empty() {
                    remote.set(name, &values);
                } else if self.replies < MOST_REPLIES {
                    self.replies += 1;
                    let reply = OscMessage {
                        addr: format!("/adm/obj/{}/{name}", listener.number),
                        args: remote.get(name),
                    };
                    let to = SocketAddr::new(
                        self.packet.sender.ip(),
                        instance.parameters.value(Param::OscReplyPort) as u16,
                    );
                    _ = rosc::encoder::encode(&OscPacket::Message(reply))
                        .map(|bytes| self.packet.socket.send_to(&bytes, to));
                }
            }
        }
    }
}

/// Returns whether the packet had anything for objects.
pub fn receive(port: u16, packet: &Packet) -> bool {
    let listen = |instance: Arc<Instance>| {
        let [number, own_port] =
            [Param::OscObject, Param::OscPort].map(|param| instance.parameters.value(param) as u16);
        let listens = number > 0 && own_port == port && instance.is_active.load() && !instance.is_offline();
        listens.then(|| Listener { instance, number: number.to_string(), was_addressed: false })
    };
    let listeners: Vec<Listener> = Instance::all().into_iter().filter_map(listen).collect();
    let Some(Ok((_, osc))) = (!listeners.is_empty()).then(|| rosc::decoder::decode_udp(packet.bytes)) else {
        return false;
    };
    let mut delivery = Delivery { packet, listeners, replies: 0, is_understood: false };
    delivery.take(&osc);
    for Listener { instance, .. } in delivery.listeners.iter().filter(|listener| listener.was_addressed) {
        lock(&instance.object).hear(Instant::now());
        instance.outbox.send();
    }
    delivery.is_understood
}
