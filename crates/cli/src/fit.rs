//! The command that makes a model from claims.

use crate::arguments::FormatArg;
use crate::fit_flags::FitFlags;
use crate::session::{Failure, Session};
use bigjump::{Claims, ClaimsOptions, Count, DateOrder, Decimal, Spelling};
use clap::Args;
use std::path::PathBuf;

#[derive(Args)]
#[command(next_help_heading = "Claims file")]
struct ClaimsArgs {
    /// A text file or workbook with a row for each claim, or - for standard input
    #[arg(value_name = "CLAIMS", help_heading = "Arguments")]
    file: PathBuf,
    /// The column of amounts, by its name or its number
    #[arg(long, value_name = "NAME")]
    column: String,
    /// The column of dates or years, which gives the number of claims a year
    #[arg(long, value_name = "NAME")]
    date: Option<String>,
    /// The column that names each claim, whose rows are added up
    #[arg(long, value_name = "NAME")]
    id: Option<String>,
    /// The column of how many claims each row stands for
    #[arg(long, value_name = "NAME")]
    weight: Option<String>,
    /// Fit a line for each value in this column, and make the model their portfolio
    #[arg(long, value_name = "NAME")]
    by: Option<String>,
    /// Leave out unreadable rows, and list them in a warning
    #[arg(long)]
    skip_bad_rows: bool,
    /// The workbook's sheet, or several with commas [default: the one with those columns, or one for each year]
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// The decimal mark, point or comma [default: as the amounts show]
    #[arg(long, value_name = "MARK")]
    decimal: Option<Decimal>,
    /// dmy, mdy or ymd [default: as the dates show]
    #[arg(long, value_name = "ORDER", requires = "date")]
    date_order: Option<DateOrder>,
}

#[derive(Args)]
pub struct Fit {
    #[command(flatten)]
    claims: ClaimsArgs,
    #[command(flatten)]
    flags: FitFlags,
    /// The number of claims a year, of all sizes, such as 'poisson(mean=200)' [default: from the dates]
    #[arg(long, value_name = "LAW", allow_negative_numbers = true, help_heading = "Model")]
    count: Option<Count>,
    /// The law for the model [default: the best]
    #[arg(long, value_name = "NAME", help_heading = "Model")]
    law: Option<String>,
    /// Write the model of a year's total to this file
    #[arg(long, value_name = "MODEL.toml", help_heading = "Output")]
    output: Option<PathBuf>,
    #[command(flatten)]
    format: FormatArg,
}

impl Fit {
    pub fn run(self, session: &Session) -> Result<(), Failure> {
        let ClaimsArgs { file, column, date, sheet, decimal, date_order, .. } = self.claims;
        let ClaimsArgs { id, weight, by, skip_bad_rows, .. } = self.claims;
        let columns = ClaimsOptions::new(column).date(date.as_deref()).sheet(sheet.as_deref());
        let columns = columns.censored_at(self.flags.limit_column());
        let columns = columns.id(id.as_deref()).weight(weight.as_deref()).by(by.as_deref());
        let columns = columns.skip_bad_rows(skip_bad_rows);
        let claims = Claims::read(&file, &columns.decimal(decimal).date_order(date_order));
        let options = self
            .flags
            .options()
            .spelling(Spelling::Flags)
            .count(self.count)
            .law(self.law.as_deref());
        let (claims, format) = (claims.map_err(Failure::bad_input)?, self.format.get());
        let path = self.output.as_ref();
        let (model, text, warnings) = if by.is_some() {
            let fits = bigjump::fit_by_line(&claims, &options).map_err(Failure::bad_input)?;
            (
                path.map(|_| fits.model_text().map_err(Failure::bad_input)),
                fits.write(format),
                fits.warnings,
            )
        } else {
            let fit = bigjump::fit(&claims, &options).map_err(Failure::bad_input)?;
            (
                path.map(|_| fit.model_text().map_err(Failure::bad_input)),
                fit.write(format),
                fit.warnings,
            )
        };
        if let Some((path, model)) = path.zip(model) {
            bigjump::write_output(path, &model?, Some(&file)).map_err(Failure::bad_input)?;
        }
        session.print(&text, warnings.iter().map(ToString::to_string))
    }
}
