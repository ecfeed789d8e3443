use super::*;

#[test]
fn ears_are_found_and_tested_by_keys_alone() {
    let mut bench = Bench::new();
    bench.click("Listener page");
    bench.focus("Find my ears…");
    bench.press(Modifiers::NONE, Key::Enter);
    bench.press(Modifiers::NONE, Key::B);
    for round in 1..=crate::fit::ROUNDS {
        assert!(bench.has(&format!("Pair {round} of")));
        assert!(bench.instance.listening.sounds.take().is_some_and(|sound| sound[0].len() > 300_000));
        bench.press(Modifiers::NONE, Key::Num2);
        if round == 3 {
            for (seconds, playing) in [(1, "The first is playing"), (5, "The second is playing")] {
                bench.instance.listening.played_frames.store(seconds * 48_000);
                bench.settle();
                assert!(bench.has(playing));
            }
            bench.press(Modifiers::NONE, Key::Escape);
            bench.click("Find my ears…");
            bench.press(Modifiers::NONE, Key::R);
        }
    }
    bench.press(Modifiers::NONE, Key::Escape);
    bench.click("Find my ears…");
    assert!(bench.has("Your best fit"));
    bench.press(Modifiers::NONE, Key::T);
    (0..crate::fit::BlindTest::TRIALS).for_each(|_| bench.press(Modifiers::NONE, Key::F));
    assert!(bench.has("4 of 12 through your choice") && bench.has("too small to trust"));
    let usual = bench.model().edits.settings();
    assert!(bench.calls().is_empty());
    bench.press(Modifiers::NONE, Key::U);
    assert!(bench.has(&format!("Ear Size {} %", bench.value(Param::EarSize).round())));
    assert!(bench.model().edits.settings() != usual && !bench.calls().is_empty());
}

#[test]
fn choosing_a_correction_switches_it_on_and_a_bad_one_changes_nothing() {
    let (mut bench, folder) = (Bench::new(), tempfile::tempdir().unwrap());
    bench.click("Listener page");
    for (name, text) in [("HD 1 ParametricEQ.txt", "Preamp: -3 dB"), ("bad.txt", "\nFilter: ON BP Fc 50 Hz")]
    {
        std::fs::write(folder.path().join(name), text).unwrap();
        bench.click("EQ file…");
        bench.enter(&folder.path().join(name).to_string_lossy());
    }
    assert!(bench.has("HD 1\nThe EQ is for listening") && bench.has("line 2"));
    assert_eq!(bench.value(Param::Headphones), 1.0);
    bench.click("Undo");
    assert!(bench.instance.listening.headphones().is_none() && bench.value(Param::Headphones) == 0.0);
}

#[test]
#[cfg(windows)]
fn the_browser_reaches_another_drive() {
    let mut bench = Bench::new();
    bench.click("Listener page");
    bench.click("SOFA file…");
    bench.enter(r"C:\Windows");
    bench.click("Up");
    let other =
        ('A'..='Z').map(|letter| format!(r"{letter}:\")).rfind(|drive| std::path::Path::new(drive).is_dir());
    if let Some(other) = other.filter(|drive| drive != r"C:\") {
        bench.click(&format!("Drive {other}"));
        bench.click(r"Drive C:\");
    }
    assert!(bench.harness.query_by_label(r"C:\").is_some());
}
