//! Blocks that are not as the specification has them, which clack-host would not send.

use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::events::{
    CLAP_TRANSPORT_HAS_SECONDS_TIMELINE, CLAP_TRANSPORT_IS_PLAYING, clap_event_transport,
};
use clap_sys::process::{CLAP_PROCESS_CONTINUE, CLAP_PROCESS_ERROR, clap_process};

use crate::common::clap_host::{Host, bundled};
use crate::common::*;

/// In place, without event lists, and with a transport at one second whose header is all zeros.
fn process<const N: usize>(host: &Host, audio: &mut [Vec<f32>; N]) -> i32 {
    let mut channels = audio.each_mut().map(|channel| channel.as_mut_ptr());
    // SAFETY: all of these may be zeros, and the pointers outlive the call.
    unsafe {
        let transport = clap_event_transport {
            flags: CLAP_TRANSPORT_IS_PLAYING | CLAP_TRANSPORT_HAS_SECONDS_TIMELINE,
            song_pos_seconds: 1 << 31,
            ..std::mem::zeroed()
        };
        let input = clap_audio_buffer {
            data32: channels.as_mut_ptr(),
            channel_count: N as u32,
            ..std::mem::zeroed()
        };
        let mut output = input;
        let block = clap_process {
            frames_count: audio[0].len() as u32,
            transport: &transport,
            audio_inputs: &input,
            audio_outputs: &mut output,
            audio_inputs_count: 1,
            audio_outputs_count: 1,
            ..std::mem::zeroed()
        };
        let plugin = host.instance.raw_instance();
        plugin.process.unwrap()(plugin, &block)
    }
}

#[test]
fn a_transport_without_a_header_is_followed_and_every_output_is_written() {
    let (mut host, mut expected) = (Host::started(&bundled(), "path=orbit"), renderer("path=orbit"));
    let mut audio = [1, 1, 2].map(|seed| noise(seed, 2000));
    assert_eq!(process(&host, &mut audio), CLAP_PROCESS_CONTINUE);
    expected.set_playhead(auricle::Playhead::default().after(1.0));
    let [left, right, third] = audio;
    assert!(null_db(&render(&mut expected, &noise(1, 2000)), &[left, right]) < -90.0);
    assert_eq!((third, host.text("Status")), (vec![0.0; 2000], "OK".into()));
}

#[test]
fn one_output_sounds_and_is_reported() {
    let (mut host, mut audio) = (Host::started(&bundled(), "engine=stereo-pan"), [noise(1, 2000)]);
    process(&host, &mut audio);
    assert!(db(energy(&audio[0]) / energy(&noise(1, 2000))).abs() < 0.01);
    assert!(host.text("Status").contains("may be mono"));
}

#[test]
fn a_block_before_activation_is_silence() {
    let mut audio = [noise(1, 100), noise(2, 100)];
    assert_eq!(process(&Host::new(&bundled()), &mut audio), CLAP_PROCESS_ERROR);
    assert_eq!(peak(&audio), 0.0);
}
