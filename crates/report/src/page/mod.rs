//! One self-contained HTML page. Everything that it is given is text, and stays text.

mod axis;
mod plot;

pub use axis::Axis;
pub use plot::{Mark, Plot};

use crate::Table;

/// A page that needs no network and runs no script, built from the top down.
///
/// ```
/// use bigjump_report::{Axis, Mark, Page, Plot};
///
/// let plot = Plot::new("The tail", Axis::log("Loss"), Axis::chance("Chance of more"))
///     .with(Mark::Line, "Estimate", vec![[1.0, 0.1], [100.0, 1e-5]]);
/// let html = Page::new("Fire & flood", "One year").section("The tail").plot(&plot).html();
/// assert!(html.contains("<h1>Fire &amp; flood</h1>") && html.contains("<svg"));
/// ```
#[derive(Debug, Clone)]
pub struct Page {
    title: String,
    /// Its last `<section>` is still open.
    body: String,
}

fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\'' => escaped.push_str("&#39;"),
            _ => escaped.push(if character.is_control() { ' ' } else { character }),
        }
    }
    escaped
}

/// `text` inside the element that `tag` opens, which may have attributes.
fn element(tag: &str, text: &str) -> String {
    format!("<{tag}>{}</{}>", escape(text), tag.split(' ').next().unwrap_or(tag))
}

fn with_code(text: &str) -> String {
    let part = |(index, part): (usize, &str)| {
        if index % 2 == 1 { element("code", part) } else { escape(part) }
    };
    text.split('`').enumerate().map(part).collect()
}

/// A cell's second line is set small, under the first.
fn cell(tag: &str, text: &str) -> String {
    match text.split_once('\n') {
        Some((first, rest)) => {
            format!("<{tag}>{}{}</{tag}>", escape(first), element("small", rest))
        }
        None => element(tag, text),
    }
}

impl Page {
    /// A page with only its heading.
    pub fn new(title: &str, subtitle: &str) -> Self {
        let heading = element("h1", title) + &element("p", subtitle);
        Self { title: title.to_owned(), body: format!("<header>{heading}</header>\n<section>\n") }
    }

    fn add(mut self, html: &str) -> Self {
        self.body.extend([html, "\n"]);
        self
    }

    /// Starts a section, which a printer keeps on one sheet where it can.
    pub fn section(self, heading: &str) -> Self {
        self.add(&format!("</section>\n<section>{}", element("h2", heading)))
    }

    /// Adds a paragraph.
    pub fn paragraph(self, text: &str) -> Self {
        self.add(&element("p", text))
    }

    /// Adds a paragraph in small print.
    pub fn note(self, text: &str) -> Self {
        self.add(&element("p class=\"note\"", text))
    }

    /// Adds large figures side by side, each a label, a value and a remark.
    pub fn headlines(self, figures: &[[String; 3]]) -> Self {
        let figure = |[label, value, remark]: &[String; 3]| {
            format!(
                "<div>{}{}{}</div>",
                element("span", label),
                element("strong", value),
                element("small", remark)
            )
        };
        self.add(&format!(
            "<div class=\"headlines\">{}</div>",
            figures.iter().map(figure).collect::<String>()
        ))
    }

    /// Adds a list that stands out. Text between backticks is set as code.
    pub fn warnings(self, lines: &[String]) -> Self {
        let items: String =
            lines.iter().map(|line| format!("<li>{}</li>", with_code(line))).collect();
        self.add(&format!("<ul class=\"warnings\">{items}</ul>"))
    }

    /// Adds names with their literal values.
    pub fn facts(self, facts: &[[String; 2]]) -> Self {
        let fact = |[name, value]: &[String; 2]| element("dt", name) + &element("dd", value);
        self.add(&format!("<dl>{}</dl>", facts.iter().map(fact).collect::<String>()))
    }

    /// Adds a table. What follows a line break in a cell is set small.
    pub fn table(self, table: &Table) -> Self {
        let row = |(index, cells): (usize, &Vec<String>)| {
            let tag = if index == 0 { "th" } else { "td" };
            format!("<tr>{}</tr>\n", cells.iter().map(|text| cell(tag, text)).collect::<String>())
        };
        let rows: String = table.lines().iter().enumerate().map(row).collect();
        self.add(&format!("<div class=\"table\"><table>\n{rows}</table></div>"))
    }

    /// Adds a plot, unless it has nothing to show.
    pub fn plot(self, plot: &Plot) -> Self {
        self.add(&plot.html().unwrap_or_default())
    }

    /// The whole document.
    pub fn html(&self) -> String {
        format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
             {}\n<style>\n{}</style>\n</head>\n<body>\n{}</section>\n</body>\n</html>\n",
            element("title", &self.title),
            include_str!("style.css"),
            self.body,
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_stays_text_everywhere() {
        let evil = "\"'><script>";
        let text = || evil.to_owned();
        let plot = Plot::new(evil, Axis::linear(evil), Axis::linear(evil));
        let plot =
            plot.with(Mark::Line, evil, vec![[0.0, 0.0], [1.0, 1.0]]).callout(evil, [1.0, 1.0]);
        let table = Table::new([evil]).with_rows([[format!("{evil}\n{evil}")]]);
        let page =
            Page::new(evil, evil).section(evil).paragraph(evil).note(evil).warnings(&[text()]);
        let page = page.headlines(&[[text(), text(), text()]]).facts(&[[text(), text()]]);
        let html = page.table(&table).plot(&plot).html();
        assert!(!html.contains("<script"));
        assert_eq!(html.matches("&quot;&#39;&gt;&lt;script&gt;").count(), 20);
    }
}
