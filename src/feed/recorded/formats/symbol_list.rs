//! A symbol list that is given beside market data. It has nothing to play, but may have round lots.

use super::super::loader::FileReader;
use super::{Recognised, TableFormat};
use crate::feed::symbols::{ListColumns, MAX_SYMBOLS};
use crate::input::{Error, TableReader};

pub fn recognise(row: &TableReader) -> Recognised {
    let list = ListColumns::recognise(row)
        .filter(|(columns, _)| columns.has_lots() || columns.is_unmistakable() && row.width() > 3);
    Ok(list.map(|(columns, first_row)| (Box::new(columns) as _, first_row)))
}

impl TableFormat for ListColumns {
    fn read(&self, table: &mut TableReader, file: &mut FileReader) -> Result<(), Error> {
        if !self.has_lots() {
            file.note("a symbol list, which can stock a floor but has nothing to replay");
            return Ok(());
        }
        let mut stocks = Vec::new();
        while table.advance_unchecked()? {
            match table.check_width().and_then(|()| self.stock(table)) {
                Ok(stock) => stocks.extend(stock),
                Err(error) => match self.ticker(table) {
                    Ok(ticker) if file.selects(ticker) => return Err(error),
                    Ok(_) => {}
                    Err(error) => file.without_symbol(error)?,
                },
            }
            if stocks.len() > MAX_SYMBOLS {
                return Err(table.error(format_args!("the list has over {MAX_SYMBOLS} symbols")));
            }
        }
        let days = file.loader.listed_lots.add(&stocks);
        file.note(format_args!("a symbol list, which gives the round lots of {days}"));
        Ok(())
    }
}
