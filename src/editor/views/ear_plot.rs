//! What each ear gets, measured by sending a click through a renderer of the editor's own.

use std::f32::consts::TAU;

use egui::{Align2, Pos2, Rect, Role, Sense, Shape, Ui, WidgetInfo, pos2, vec2};
use realfft::num_complex::Complex32;

use super::figure::Figure;
use crate::dsp::math::dot;
use crate::dsp::spectrum::Fft;
use crate::editor::model::Model;
use crate::editor::widgets::theme;
use crate::hrtf::Head;
use crate::instance::HeadStatus;
use crate::params::{Param, Settings};
use crate::scene::Renderer;

const POINTS: usize = 120;
const LOWEST_HZ: f32 = 100.0;
const OCTAVES: f32 = 7.64;
const LEVELS_DB: std::ops::RangeInclusive<f32> = -30.0..=18.0;
/// Left at their defaults, so that the plot shows the direction's own tone.
const NEUTRAL: &[Param] = &[
    Param::Width,
    Param::Doppler,
    Param::Room,
    Param::Path,
    Param::Yaw,
    Param::Pitch,
    Param::Roll,
    Param::Gain,
    Param::Bypass,
];

struct Ears {
    levels_db: [Vec<f32>; 2],
    /// Both are positive to the right.
    itd_us: f32,
    ild_db: f32,
}

struct Probe {
    renderer: Renderer,
    head: Option<Head>,
    fft: Fft,
}

impl Probe {
    fn new(rate_hz: f64, head: Option<Head>) -> Option<Self> {
        let mut renderer = Renderer::new(rate_hz).ok()?;
        head.iter().try_for_each(|head| renderer.set_custom_head(head)).ok()?;
        Some(Self { renderer, head, fft: Fft::new(((rate_hz / 50.0) as usize).next_power_of_two()) })
    }

    fn measure(&mut self, settings: &Settings) -> Ears {
        self.renderer.reset();
        self.renderer.apply(settings);
        // The instance itself reports a head that cannot be prepared.
        _ = self.renderer.prepare_head();
        let [mut left, mut right] = [0, 1].map(|_| vec![0.0; self.fft.size()]);
        left[0] = 1.0;
        self.renderer.process_mono(&mut left, &mut right);
        let bin_hz = self.renderer.rate_hz() as f32 / self.fft.size() as f32;
        let spectra = [&left, &right].map(|ear| self.fft.spectrum(ear).to_vec());
        let level_db = |spectrum: &[Complex32], point: usize| {
            let bin = LOWEST_HZ * (OCTAVES * point as f32 / POINTS as f32).exp2() / bin_hz;
            let power = |bin: usize| spectrum.get(bin).map_or(0.0, Complex32::norm_sqr);
            10.0 * egui::lerp(power(bin as usize)..=power(bin as usize + 1), bin.fract()).max(1e-9).log10()
        };
        let band = (200.0 / bin_hz) as usize + 1..((1500.0 / bin_hz) as usize).min(spectra[0].len());
        let correlation = |lag_us: &i32| -> f32 {
            let turn = |bin: usize| Complex32::cis(TAU * bin as f32 * bin_hz * *lag_us as f32 * 1e-6);
            band.clone().map(|bin| (spectra[0][bin] * spectra[1][bin].conj() * turn(bin)).re).sum()
        };
        let best = |around: i32, step: i32, steps: i32| {
            let scored =
                (-steps..=steps).map(|index| around + index * step).map(|lag| (lag, correlation(&lag)));
            scored.fold((around, 1e-4), |best, next| if next.1 > best.1 { next } else { best }).0
        };
        Ears {
            levels_db: spectra
                .each_ref()
                .map(|spectrum| (0..=POINTS).map(|point| level_db(spectrum, point)).collect()),
            itd_us: best(best(0, 40, 30), 2, 12) as f32,
            ild_db: (10.0 * ((dot(&right, &right) + 1e-12) / (dot(&left, &left) + 1e-12)).log10())
                .clamp(-99.0, 99.0),
        }
    }
}

#[derive(Default)]
pub struct EarPlot {
    probe: Option<Probe>,
    shown: Option<(Settings, Ears)>,
}

impl EarPlot {
    fn update(&mut self, model: &Model, figure: &Figure) -> Option<&Ears> {
        let head =
            if let HeadStatus::Ready(_, head) = model.instance.head.status() { Some(head) } else { None };
        let rate_hz = head.as_ref().map(Head::rate_hz).or(model.instance.head.rate_hz()).unwrap_or(48_000.0);
        if self.probe.as_ref().is_none_or(|probe| probe.head != head || probe.renderer.rate_hz() != rate_hz) {
            (self.probe, self.shown) = (Probe::new(rate_hz, head), None);
        }
        let (mut settings, position) = (figure.settings.clone(), figure.sounding.position);
        NEUTRAL.iter().for_each(|&param| settings.set(param, param.default_value()));
        settings.set(Param::Rolloff, 0.0);
        let direction = figure.sounding.head.to_head(position.direction);
        settings.set(Param::Azimuth, direction.azimuth_deg() as f32);
        settings.set(Param::Elevation, direction.elevation_deg() as f32);
        settings.set(Param::Distance, position.distance_m as f32);
        if self.shown.as_ref().is_none_or(|shown| shown.0 != settings) {
            self.shown = Some((settings.clone(), self.probe.as_mut()?.measure(&settings)));
        }
        self.shown.as_ref().map(|shown| &shown.1)
    }

    pub fn show(&mut self, ui: &mut Ui, model: &mut Model, figure: &Figure, rect: Rect) {
        let response =
            ui.interact(rect.with_min_y(rect.top() + 32.0), egui::Id::unique("ear plot"), Sense::hover());
        model.explain(&response, || "The direct sound at each ear in dB, and the differences in time (ITD) and level (ILD) between them.".into());
        let Some(ears) = self.update(model, figure) else { return };
        let plot = Rect::from_min_max(rect.min + vec2(36.0, 32.0), rect.max - vec2(10.0, 44.0));
        let height_of = |db: f32| egui::remap_clamp(db, LEVELS_DB, plot.bottom()..=plot.top());
        let painter = ui.painter();
        painter.rect_filled(plot, 3.0, theme::BACKGROUND);
        for (db, label) in [(12.0, "+12"), (0.0, "0"), (-12.0, "−12"), (-24.0, "−24")] {
            painter.hline(
                plot.x_range(),
                height_of(db),
                (1.0, if db == 0.0 { theme::INACTIVE } else { theme::RAISED }),
            );
            painter.text(
                pos2(plot.left() - 4.0, height_of(db)),
                Align2::RIGHT_CENTER,
                label,
                theme::small(),
                theme::DIMMED,
            );
        }
        for (hz, label) in [(200.0, "200 Hz"), (1000.0, "1k"), (4000.0, "4k"), (10_000.0, "10k")] {
            let x = plot.left() + plot.width() * (hz / LOWEST_HZ).log2() / OCTAVES;
            painter.vline(x, plot.y_range(), (1.0, theme::RAISED));
            painter.text(
                pos2(x, plot.bottom() + 2.0),
                Align2::CENTER_TOP,
                label,
                theme::small(),
                theme::DIMMED,
            );
        }
        for (ear, levels) in ears.levels_db.iter().enumerate() {
            let points = (0..).zip(levels).map(|(point, &db)| {
                pos2(plot.left() + plot.width() * point as f32 / POINTS as f32, height_of(db))
            });
            let legend = plot.left_bottom() + vec2(12.0 + 42.0 * ear as f32, -12.0);
            theme::ear_badge(ui, legend, ear, 7.0);
            for line in
                [points.collect::<Vec<Pos2>>(), vec![legend + vec2(10.0, 0.0), legend + vec2(30.0, 0.0)]]
            {
                match ear {
                    0 => _ = painter.add(Shape::line(line, (1.6, theme::LEFT))),
                    _ => painter.extend(Shape::dashed_line(&line, (1.6, theme::RIGHT), 5.0, 2.5)),
                }
            }
        }
        let side = |value: f32, least: f32| {
            if value.abs() < least {
                ""
            } else if value < 0.0 {
                " L"
            } else {
                " R"
            }
        };
        let itd = format!("ITD {:.0} µs{}", ears.itd_us.abs(), side(ears.itd_us, 0.5));
        let ild = format!("ILD {:.1} dB{}", ears.ild_db.abs(), side(ears.ild_db, 0.05));
        response.widget_info(|| WidgetInfo::labeled(Role::Group, true, format!("{itd}, {ild}")));
        painter.text(
            rect.left_bottom() + vec2(12.0, -7.0),
            Align2::LEFT_BOTTOM,
            itd,
            theme::bold(12.5),
            theme::TEXT,
        );
        painter.text(
            rect.right_bottom() + vec2(-10.0, -7.0),
            Align2::RIGHT_BOTTOM,
            ild,
            theme::bold(12.5),
            theme::TEXT,
        );
    }
}
