//! Surround and Ambisonics, in and out.

use auricle::{Layout, Renderer};

use crate::common::clap_host::{Host, linked};
use crate::common::*;

fn sounds(count: usize) -> Vec<Vec<f32>> {
    (0..count).map(|seed| noise(seed as u64, 9000)).collect()
}

fn played(ports: &str, settings: &str, inputs: &[Vec<f32>]) -> (Vec<Vec<f32>>, String) {
    let mut host = Host::new(&linked());
    let outputs = host.select(ports);
    host.start(RATE);
    // As a script would: after the start, and just before the sound.
    host.set(settings);
    (host.render_channels(inputs, outputs), host.text("Status"))
}

fn expected(layout: Layout, settings: &str, inputs: &[Vec<f32>]) -> Stereo {
    let mut renderer = Renderer::with_layout(RATE, layout).unwrap();
    set(&mut renderer, settings);
    ears_of(&play_channels(&mut renderer, (inputs.to_vec(), 2), 4096, |_, _| {}))
}

#[test]
fn each_layout_nulls_against_the_library_with_two_outputs_or_with_all() {
    let speakers = [
        Layout::QUAD,
        Layout::SURROUND_5_1,
        Layout::SURROUND_7_1,
        Layout::SURROUND_7_1_2,
        Layout::SURROUND_7_1_4,
    ];
    let layouts = speakers.into_iter().chain((1..=3).filter_map(Layout::ambix));
    for (name, layout) in
        ["Quad", "5.1", "7.1", "7.1.2", "7.1.4", "AmbiX 1", "AmbiX 2", "AmbiX 3"].into_iter().zip(layouts)
    {
        let (settings, inputs) =
            (format!("input_layout={name}; room=on; yaw=25; hrtf=kemar"), sounds(layout.channels()));
        for ports in [name.to_string(), format!("{name} to stereo")] {
            let (heard, status) = played(&ports, &settings, &inputs);
            assert!(null_db(&expected(layout, &settings, &inputs), &ears_of(&heard)) < -100.0, "{ports}");
            assert!(status == "OK" && heard[2..].iter().all(|channel| energy(channel) == 0.0));
        }
    }
}

#[test]
fn film_order_has_the_centre_second_and_the_lfe_after_the_surrounds() {
    for (name, layout, film) in [
        ("5.1", Layout::SURROUND_5_1, &[0, 2, 1, 4, 5, 3][..]),
        ("7.1", Layout::SURROUND_7_1, &[0, 2, 1, 6, 7, 4, 5, 3]),
    ] {
        let inputs = sounds(film.len());
        let reordered: Vec<Vec<f32>> = film.iter().map(|&channel| inputs[channel].clone()).collect();
        let (heard, _) = played(name, &format!("input_layout={name}; channel_order=film"), &reordered);
        assert!(null_db(&expected(layout, "", &inputs), &ears_of(&heard)) < -100.0);
    }
}

#[test]
fn a_source_on_a_wide_track_leaves_the_other_channels_alone_and_so_does_bypass() {
    let (inputs, settings) = (sounds(6), "azimuth=50; width=30; room=on");
    let (heard, _) = played("5.1", settings, &inputs);
    assert!(
        null_db(&expected(Layout::STEREO, settings, &inputs[..2]), &ears_of(&heard)) < -100.0
            && heard[2..] == inputs[2..]
    );
    assert!(played("5.1", "input_layout=5.1; channel_order=film; bypass=on; gain=-9", &inputs).0 == inputs);
}

#[test]
fn binaural_input_gets_output_and_nothing_else() {
    let (inputs, rest) = (sounds(2), "input_layout=binaural; azimuth=80; distance=9; room=on; doppler=on");
    assert!(played("Stereo", rest, &inputs).0 == inputs);
    let tenth = ears_of(&inputs).map(|ear| ear.iter().map(|sample| 0.1 * sample).collect());
    assert!(null_db(&tenth, &ears_of(&played("Stereo", &format!("{rest}; gain=-20"), &inputs).0)) < -120.0);
}

#[test]
fn ambix_leaves_at_the_chosen_order_whatever_came_in_on_its_channels() {
    let (inputs, settings) = (sounds(16), "azimuth=-40; elevation=30; room=on; output_format=ambix 2");
    let field =
        play_channels(&mut encoder(Layout::STEREO, settings), (inputs[..2].to_vec(), 16), 512, |_, _| {});
    for (ports, inputs) in [("AmbiX 3", &inputs[..]), ("Stereo to AmbiX 3", &inputs[..2])] {
        let (heard, _) = played(ports, settings, inputs);
        assert!((0..8).all(|first| null_db(&ears_of(&field[first..]), &ears_of(&heard[first..])) < -100.0));
        assert!(heard[9..].iter().all(|channel| energy(channel) == 0.0));
    }
}

#[test]
fn with_too_few_channels_status_says_how_many_and_what_fits_plays() {
    let inputs = sounds(6);
    let (heard, status) = played("5.1", "input_layout=7.1.4", &inputs);
    assert!(
        status.contains("needs 12 input")
            && null_db(&expected(Layout::SURROUND_5_1, "", &inputs), &ears_of(&heard)) < -100.0
    );
    let (heard, status) = played("AmbiX 1", "input_layout=ambix 3", &inputs[..4]);
    assert!(
        status.contains("needs 16 input")
            && null_db(&expected(Layout::ambix(1).unwrap(), "", &inputs[..4]), &ears_of(&heard)) < -100.0
    );
    let (heard, status) = played("Stereo", "output_format=ambix 1", &inputs[..2]);
    assert!(
        status.contains("needs 4 output")
            && null_db(&expected(Layout::STEREO, "", &inputs[..2]), &ears_of(&heard)) < -100.0
    );
}

#[test]
fn any_change_of_any_parameter_on_a_wide_track_is_safe() {
    let (mut host, mut random, inputs) = (Host::new(&linked()), Random(5), sounds(16));
    host.select("AmbiX 3");
    host.start(RATE);
    let mut heard = sounds(16);
    for _ in 0..1500 {
        use auricle::Param::{self, *};
        let param = [InputLayout, OutputFormat, ChannelOrder, Engine, Room, Doppler, Width, Bypass, Azimuth]
            [random.below(9)];
        let value = Param::from_fraction(
            param,
            random.next() as f32 * if param.limits().1 == 31.0 { 0.3 } else { 1.0 },
        );
        let frames = 1 + random.below(600);
        let outputs = heard.iter_mut().map(|channel| &mut channel[..frames]);
        host.process(
            inputs.iter().map(|channel| &channel[..frames]),
            outputs,
            [(random.below(frames), param, value)],
        );
        assert!(heard.chunks(2).all(|pair| peak(&ears_of(pair)) < 30.0));
    }
    assert!(!host.text("Status").contains("error"));
}
