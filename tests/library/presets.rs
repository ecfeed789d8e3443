use auricle::{Param, Preset, SourcePath};

use crate::common::*;

#[test]
fn every_preset_file_is_embedded_round_trips_and_sounds_unlike_the_others() {
    let factory = Preset::factory();
    let files: Vec<_> = repository("presets")
        .read_dir()
        .unwrap()
        .map(|file| Preset::load(file.unwrap().path()).unwrap())
        .collect();
    assert!(
        factory.len() >= 12
            && files.len() == factory.len()
            && files.iter().all(|preset| factory.contains(preset))
    );
    let mut sounds: Vec<Stereo> = Vec::new();
    for preset in &factory {
        assert_eq!(&Preset::from_toml(&preset.to_toml()).unwrap(), preset);
        let mut renderer = renderer("");
        renderer.apply(&preset.settings);
        let sound = play_stereo(&mut renderer, [noise(1, 240_000), noise(1, 240_000)], || 512, |_, _| {});
        let level = db((energy(&sound[0]) + energy(&sound[1])) / 2.0 / energy(&noise(1, 240_000)));
        println!("{}: {level:.1} dB", preset.name);
        assert!((-25.0..4.0).contains(&level), "{}: {level} dB", preset.name);
        assert!(sounds.iter().all(|other| null_db(other, &sound) > -15.0), "{}", preset.name);
        sounds.push(sound);
    }
}

#[test]
fn any_settings_survive_a_file() {
    let (folder, mut random, mut preset) = (tempfile::tempdir().unwrap(), Random(3), Preset::default());
    preset.name = "Öhr \"two\" \\ 耳".into();
    preset.path = Some(SourcePath::from_csv(OWN_PATH).unwrap());
    preset.head_file = Some(folder.path().join("my ears.sofa"));
    for param in Param::ALL.iter().filter(|param| {
        !["Tracking", "Channels", "Remote"].contains(&param.group())
            && ![Param::Bypass, Param::Headphones].contains(param)
    }) {
        preset.settings.set(*param, param.from_fraction(random.next() as f32));
    }
    preset.save(folder.path().join("mine.toml")).unwrap();
    assert_eq!(Preset::load(folder.path().join("mine.toml")).unwrap(), preset);
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn a_preset_as_people_type_it_is_the_same_preset() {
    let clean =
        Preset::from_toml("version = 1\n[parameters]\ndistance = 1.5\nroom = true\nhead_radius = 9").unwrap();
    let typed = "\u{feff}Version = \"1\"\r\n[Parameters]\r\nDistance = \"1,5 m\"\r\nROOM = 'On'\r\n\"head radius\" = 9.0 # cm\r\n";
    assert_eq!(Preset::from_toml(typed).unwrap(), clean);
}

#[test]
fn a_mistake_in_a_preset_names_its_line_and_key() {
    for (text, line, cause) in [
        ("version = 2\nfuture = 1", 1, "newer Auricle"),
        ("name = 'x'", 1, "version = 1"),
        ("version = 1\n[parameters]\n\nazimut = 3", 4, "did you mean \"azimuth\""),
        ("version = 1\ncolor = 3", 2, "\"color\" is not known"),
        ("version = 1\n[parameters]\ndecay = 30", 3, "decay takes 0.10 s to 10.0 s"),
        ("version = 1\n[parameters]\ndecay = 1,5", 3, "decimal point"),
        ("version = 1\n[parameters]\ndecay = 1\nDecay = 2", 4, "line 3 already"),
        ("version = 1\n[parameters]\ntracker_network = true", 3, "tracker_network"),
    ] {
        let error = Preset::from_toml(text).unwrap_err();
        assert!(error.line() == Some(line) && error.to_string().contains(cause), "{text}: {error}");
    }
}
