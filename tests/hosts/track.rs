//! An instance on a track: its audio thread, its automation and its window.

use std::collections::HashSet;
use std::sync::mpsc::{Sender, TryRecvError, channel};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crate::clap::Clap;
use crate::common::{noise, peak};
use crate::desktop::{Desktop, Frame};
use crate::host::{BLOCK, Call, Format, IS_AUDIO_THREAD, Log, ParamInfo, Plugin, Size};
use crate::vst3::Vst3;

const ACCENT: [u8; 3] = [0xFF, 0xB8, 0x5C];
const PATIENCE: Duration = Duration::from_secs(60);

/// A parameter and a fraction.
type Change = (u32, f64);

pub struct Track {
    pub plugin: Box<dyn Plugin>,
    pub log: Log,
    pub params: Vec<ParamInfo>,
    pub frame: Option<Frame>,
    audio: Option<(Sender<Change>, JoinHandle<()>)>,
}

impl Track {
    pub fn new(format: Format) -> Self {
        Self::with(|log| match format {
            Format::Vst3 => Box::new(Vst3::new(log, "Strict")),
            Format::Clap => Box::new(Clap::new(log, true)),
        })
    }

    pub fn with(plugin: impl FnOnce(&Log) -> Box<dyn Plugin>) -> Self {
        let log = Log::new();
        let mut plugin = plugin(&log);
        Self { params: plugin.params(), plugin, log, frame: None, audio: None }
    }

    pub fn id(&self, name: &str) -> u32 {
        self.params.iter().find(|param| param.name == name).unwrap().id
    }

    pub fn text(&mut self, name: &str) -> String {
        self.plugin.text(self.id(name))
    }

    pub fn is_playing(&self) -> bool {
        self.audio.is_some()
    }

    /// Plays noise on a thread of its own, with two lanes of automation that never rest.
    pub fn play(&mut self) {
        self.play_for(usize::MAX);
    }

    /// After that many blocks the host runs on with silence, as a DAW does when it is stopped.
    pub fn play_for(&mut self, blocks: usize) {
        let (mut processor, (changes, incoming)) = (self.plugin.activate(), channel());
        let lanes = [self.id("Head Radius"), self.id("Colour")];
        let run = move || {
            IS_AUDIO_THREAD.set(true);
            processor.begin();
            for block in 0.. {
                let mut changes = match incoming.try_recv() {
                    Ok((id, fraction)) => vec![(0, id, fraction)],
                    Err(TryRecvError::Empty) => Vec::new(),
                    Err(TryRecvError::Disconnected) => break,
                };
                let is_playing = block < blocks;
                let times = [0, BLOCK / 2].into_iter().filter(|_| is_playing);
                let points = times.flat_map(|at| lanes.map(|id| (at, id)));
                changes.extend(
                    points.map(|(at, id)| (at, id, 0.5 + 0.4 * ((block * BLOCK + at) as f64 / 9e3).sin())),
                );
                let mut audio =
                    [0, 1].map(|_| if is_playing { noise(block as u64, BLOCK) } else { vec![0.0; BLOCK] });
                processor.process(&mut audio, &changes);
                assert!(peak(&audio) < 1e3);
                std::thread::sleep(Duration::from_millis(4));
            }
            processor.end();
        };
        self.audio = Some((changes, std::thread::Builder::new().name("audio".into()).spawn(run).unwrap()));
    }

    pub fn automate(&self, name: &str, fraction: f64) {
        self.audio.as_ref().unwrap().0.send((self.id(name), fraction)).unwrap();
    }

    pub fn stop(&mut self) {
        if let Some((changes, thread)) = self.audio.take() {
            drop(changes);
            thread.join().unwrap();
            self.plugin.deactivate();
        }
    }

    /// Runs the host's event loop until something holds.
    #[track_caller]
    pub fn wait_for<T>(&mut self, what: &str, mut found: impl FnMut(&mut Self) -> Option<T>) -> T {
        let start = Instant::now();
        loop {
            crate::desktop::pump();
            self.plugin.idle();
            self.log.check();
            if let Some(found) = found(self) {
                return found;
            }
            assert!(start.elapsed() < PATIENCE, "timed out waiting for {what}");
            std::thread::sleep(Duration::from_millis(10));
        }
    }

    #[track_caller]
    pub fn wait_for_call(&mut self, what: &str, wanted: impl Fn(&Call) -> bool) {
        self.wait_for(what, |track| track.log.has(&wanted).then_some(()));
    }

    pub fn open(&mut self, desktop: &Desktop, host_scale: Option<u32>, maps_late: bool) {
        self.plugin.create_view();
        assert!(host_scale.is_none_or(|scale| self.plugin.set_scale(scale as f32)));
        let frame = desktop.window(self.plugin.size(), maps_late);
        assert!(self.plugin.attach(frame.handle()), "{}", self.text("Status"));
        self.frame = Some(frame);
    }

    pub fn close(&mut self) {
        if let Some(frame) = self.frame.take() {
            self.plugin.destroy_view();
            assert_eq!(frame.child_size(), None, "the window outlives its view");
        }
    }

    pub fn resize(&mut self, size: Size) -> Size {
        let size = self.plugin.resize(size);
        self.frame.as_ref().unwrap().resize(size);
        size
    }

    /// Raises the window and waits until it is drawn whole, at the size that the plugin claims. Returns the
    /// middle of the source.
    #[track_caller]
    pub fn look(&mut self, desktop: &Desktop) -> [u32; 2] {
        self.frame.as_ref().unwrap().set_visible(true);
        let mut before = None;
        self.wait_for("a whole, still frame", |track| {
            desktop.serve();
            let size = track.plugin.size();
            let rows = (track.frame.as_ref()?.child_size()? == size).then(|| desktop.photograph(size))?;
            let source = is_whole(&rows).then(|| find_source(&rows))?;
            // The picture may be some frames old, and a press on the old place would take another track.
            let (middle, azimuth) = (middle_of_the_view(&rows), track.id("Azimuth"));
            let is_current = |&[x, y]: &[u32; 2]| {
                let shown_deg = (f64::from(x) - middle[0]).atan2(middle[1] - f64::from(y)).to_degrees();
                (shown_deg + 180.0 - 360.0 * track.plugin.fraction(azimuth)).abs() < 4.0
            };
            source.filter(is_current).filter(|_| std::mem::replace(&mut before, source) == source)
        })
    }

    /// Takes hold of the source and moves it, and keeps the button down.
    #[track_caller]
    pub fn grab(&mut self, desktop: &Desktop, by: [i32; 2]) {
        let ([x, y], azimuth) = (self.look(desktop), self.id("Azimuth"));
        self.log.take();
        desktop.point([x, y]);
        desktop.button(true);
        let mut step = 0;
        self.wait_for("an edit", |track| {
            step += 1;
            desktop.point([x.saturating_add_signed(by[0] + step % 2), y.saturating_add_signed(by[1])]);
            track.log.has(|call| matches!(call, Call::Set(id, _) if *id == azimuth)).then_some(())
        });
    }

    #[track_caller]
    pub fn wait_for_gestures_to_end(&mut self) {
        self.wait_for("the gesture's end", |track| (!track.log.is_in_a_gesture()).then_some(()));
    }

    pub fn destroy(mut self) {
        self.close();
        self.stop();
        let log = self.log.clone();
        drop(self);
        log.record.lock().unwrap().is_destroyed = true;
        log.check();
    }
}

/// So that a failed test ends with its own message.
impl Drop for Track {
    fn drop(&mut self) {
        self.frame.is_some().then(|| self.plugin.destroy_view());
        self.audio.take().map(|(changes, thread)| (drop(changes), thread.join()));
    }
}

/// Each quarter has detail, and the far edges are the editor's plain margin.
fn is_whole(rows: &[Vec<[u8; 3]>]) -> bool {
    let (width, height, margin) = (rows[0].len(), rows.len(), rows[1][1]);
    let has_detail = |quarter: usize| {
        let rows = rows[quarter / 2 * height / 2..][..height / 2].iter().step_by(5);
        rows.flat_map(|row| &row[quarter % 2 * width / 2..][..width / 2]).collect::<HashSet<_>>().len() > 20
    };
    let has_margin = rows.iter().all(|row| row[width - 2] == margin)
        && rows[height - 2].iter().all(|&pixel| pixel == margin);
    margin != [0; 3] && has_margin && (0..4).all(has_detail)
}

/// The view from above is the panel at the left margin, and has the head in its middle.
fn middle_of_the_view(rows: &[Vec<[u8; 3]>]) -> [f64; 2] {
    let (margin, inside) = (rows[1][1], rows.len() / 3);
    let extent = |from: usize, is_panel: &dyn Fn(usize) -> bool| {
        [(0..from).rfind(|&at| !is_panel(at)), (from..).find(|&at| !is_panel(at))]
            .map(Option::unwrap_or_default)
    };
    let left = rows[inside].iter().position(|&pixel| pixel != margin).unwrap_or(0) + 5;
    let down = extent(inside, &|y| rows.get(y).is_some_and(|row| row[left] != margin));
    let across = extent(inside, &|x| rows[down[1] - 5].get(x).is_some_and(|&pixel| pixel != margin));
    [across, down].map(|[first, last]| (first + last) as f64 / 2.0)
}

/// The only solid disc of the accent colour in the left half, below the header.
fn find_source(rows: &[Vec<[u8; 3]>]) -> Option<[u32; 2]> {
    let side = rows.len() / 80;
    let is_solid = |&(x, y): &(usize, usize)| {
        rows[y..y + side].iter().all(|row| row[x..x + side].iter().all(|&pixel| pixel == ACCENT))
    };
    let mut places =
        (rows.len() / 7..rows.len() * 3 / 4).flat_map(|y| (0..rows[0].len() / 2).map(move |x| (x, y)));
    places.find(is_solid).map(|(x, y)| [x, y].map(|corner| (corner + side / 2) as u32))
}
