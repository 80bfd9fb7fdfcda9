//! A race's results, as a Markdown table and as a chart.

use plotters::prelude::*;
use std::{error::Error, path::Path};

/// The geometric mean of `leads`, and the least.
pub fn summary(leads: &[f64]) -> String {
    let mean = (leads.iter().map(|lead| lead.ln()).sum::<f64>() / leads.len() as f64).exp();
    let worst = leads.iter().copied().fold(f64::INFINITY, f64::min);
    format!("{mean:.2}x geometric mean, {worst:.2}x at the worst of {} sizes", leads.len())
}

/// Times by size. Contender 0 is ours.
pub struct Report {
    names: Vec<&'static str>,
    /// The contenders whose best time is the one to beat.
    rivals: Vec<usize>,
    rows: Vec<(usize, Vec<Option<f64>>)>,
}

impl Report {
    /// Prints the head of the table.
    pub fn new(title: &str, names: &[&'static str], rivals: &[usize]) -> Self {
        let rival_names: Vec<_> = rivals.iter().map(|&index| names[index]).collect();
        println!(
            "\n{title}. Each peer's time is a multiple of ours; the lead is over the best of {}.\n",
            rival_names.join(", ")
        );
        println!("| size | {} | lead |\n|{}", names.join(" | "), " ---: |".repeat(names.len() + 2));
        Self { names: names.to_vec(), rivals: rivals.to_vec(), rows: Vec::new() }
    }

    /// Prints a row, and keeps it.
    pub fn push(&mut self, label: &str, size: usize, times: Vec<Option<f64>>) {
        let ours = times[0].expect("we run at every size");
        let ratio =
            |time: &Option<f64>| time.map_or(String::new(), |time| format!("{:.2}", time / ours));
        let ratios: Vec<_> = times[1..].iter().map(ratio).collect();
        let duration = match ours {
            ..1e-6 => format!("{:.1} ns", ours * 1e9),
            ..1e-3 => format!("{:.2} µs", ours * 1e6),
            _ => format!("{:.2} ms", ours * 1e3),
        };
        println!("| {label} | {duration} | {} | {:.2} |", ratios.join(" | "), self.lead(&times));
        self.rows.push((size, times));
    }

    fn lead(&self, times: &[Option<f64>]) -> f64 {
        let best =
            self.rivals.iter().filter_map(|&index| times[index]).fold(f64::INFINITY, f64::min);
        best / times[0].expect("we run at every size")
    }

    /// Prints the lead over the best rival at each size, and then over each rival alone.
    pub fn summarise(&self) {
        let line =
            |rival: &str, leads: Vec<f64>| println!("Lead over {rival}: {}.", summary(&leads));
        println!();
        line("the best", self.rows.iter().map(|(_, times)| self.lead(times)).collect());
        for &rival in self.rivals.iter().filter(|_| self.rivals.len() > 1) {
            let leads = self.rows.iter().filter_map(|(_, times)| Some(times[rival]? / times[0]?));
            line(self.names[rival], leads.collect());
        }
    }

    /// Draws each contender's speed as a multiple of contender 1's.
    pub fn chart(&self, path: &Path, caption: &str) -> Result<(), Box<dyn Error>> {
        let speeds = |index: usize| {
            self.rows.iter().filter_map(move |(size, times)| {
                Some(((*size as f64).log2(), times[1]? / times[index]?))
            })
        };
        let (right, top) = (0..self.names.len())
            .flat_map(speeds)
            .fold((0.0, 0.0), |(x, y), p| (p.0.max(x), p.1.max(y)));
        let canvas = SVGBackend::new(path, (820, 400)).into_drawing_area();
        canvas.fill(&WHITE)?;
        let mut chart = ChartBuilder::on(&canvas)
            .caption(caption, ("sans-serif", 20))
            .margin(16)
            .x_label_area_size(42)
            .y_label_area_size(52)
            .build_cartesian_2d(0.0..right, 0.0..top * 1.05)?;
        chart
            .configure_mesh()
            .max_light_lines(0)
            .label_style(("sans-serif", 15))
            .x_desc("operand length in 64-bit limbs")
            .y_desc(format!("speed, as a multiple of {}'s", self.names[1]))
            .x_labels(12)
            .x_label_formatter(&|log| format!("2^{log:.0}"))
            .y_label_formatter(&|ratio| format!("{ratio:.0}x"))
            .draw()?;
        const COLOURS: [(u8, u8, u8); 6] = [
            (213, 94, 0),
            (0, 0, 0),
            (0, 114, 178),
            (0, 158, 115),
            (204, 121, 167),
            (140, 140, 140),
        ];
        for (index, (name, (r, g, b))) in self.names.iter().zip(COLOURS).enumerate() {
            let style = RGBColor(r, g, b).stroke_width(if index == 0 { 3 } else { 2 });
            chart
                .draw_series(LineSeries::new(speeds(index), style))?
                .label(*name)
                .legend(move |(x, y)| PathElement::new([(x, y), (x + 18, y)], style));
        }
        let position = SeriesLabelPosition::UpperLeft;
        chart
            .configure_series_labels()
            .position(position)
            .label_font(("sans-serif", 16))
            .background_style(WHITE)
            .draw()?;
        Ok(canvas.present()?)
    }
}
