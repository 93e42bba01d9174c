//! Databento Binary Encoding (DBN), versions 1 to 3. Where an error has a line, it is a record's number.

use std::io::{self, Read};
use std::rc::Rc;

use dbn::decode::dbn::fsm::{DbnFsm, ProcessResult};
use dbn::{
    MboMsg, Mbp1Msg, Metadata, Record, RecordRef, Schema, SymbolMappingMsg, TradeMsg,
    VersionUpgradePolicy, v1,
};

use super::symbology::{InstrumentNames, Symbology};
use super::{DatabentoRecord, RecordFiler, SchemaDetail, quote, side};
use crate::feed::recorded::formats::cells::price;
use crate::feed::recorded::loader::FileReader;
use crate::feed::recorded::recording::FileContent;
use crate::feed::recorded::tick::RecordedId;
use crate::input::{self, Error, UnpackedFile};
use crate::market::{BySide, Price, Qty, Time};

pub const OTHER_SCHEMA: &str =
    "a Databento schema that is not played; mbo, mbp-1, tbbo and trades are";

/// The decoder sets aside as much as a file says that its metadata takes.
const MAX_METADATA: u32 = 64 << 20;

pub fn read(bytes: UnpackedFile, file: &mut FileReader) -> Result<(), Error> {
    let name = file.name.clone();
    let damaged = |cause: &dyn std::fmt::Display| format!("the DBN file is damaged ({cause})");
    match *bytes.magic() {
        [.., version @ (0 | 4..), _, _, _, _] => {
            let cause = format!("this is version {version} of DBN; versions 1 to 3 can be read");
            return Err(Error::new(name, cause));
        }
        [.., a, b, c, d]
            if bytes.magic().len() == 8 && u32::from_le_bytes([a, b, c, d]) > MAX_METADATA =>
        {
            return Err(Error::new(name, damaged(&"its metadata is over 64 MiB")));
        }
        _ => {}
    }
    // The records that are played are alike in every version.
    let builder = DbnFsm::builder().upgrade_policy(VersionUpgradePolicy::AsIs);
    let mut decoder = builder.build().map_err(|error| Error::new(&name, error))?;
    let (mut bytes, mut records, mut count) = (bytes.into_bytes(), None, 0);
    loop {
        match decoder.process() {
            ProcessResult::ReadMore(_) => match bytes.read(decoder.space()) {
                Ok(0) if records.is_some() && decoder.data().is_empty() => break,
                Ok(0) => return Err(Error::at(name, count + 1, "the file is cut short")),
                Ok(read) => decoder.fill(read),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => {
                    return Err(Error { line: Some(count + 1), ..Error::io(name, &error) });
                }
            },
            ProcessResult::Metadata(metadata) => {
                let played = [Schema::Mbo, Schema::Mbp1, Schema::Tbbo, Schema::Trades];
                if metadata.schema.is_some_and(|schema| !played.contains(&schema)) {
                    file.note(OTHER_SCHEMA);
                    return Ok(());
                }
                records = Some(DbnRecords::new(&metadata, file));
            }
            ProcessResult::Record(()) => {
                count += 1;
                let (Some(record), Some(records)) = (decoder.last_record(), &mut records) else {
                    continue;
                };
                // The decoder would look for the next record where it is not aligned.
                if record.record_size() % 8 != 0 {
                    return Err(Error::at(name, count, damaged(&"a record has an odd length")));
                }
                records.add(record, count, file)?;
            }
            ProcessResult::Err(error) => return Err(Error::at(name, count + 1, damaged(&error))),
        }
    }
    records.map_or(Ok(()), |records| records.finish(file, count))
}

struct DbnRecords {
    version: u8,
    /// Whether the metadata names one schema, so that a record of another is damage.
    has_schema: bool,
    names: InstrumentNames,
    filer: RecordFiler,
    not_played: u64,
}

impl DbnRecords {
    fn new(metadata: &Metadata, file: &FileReader) -> DbnRecords {
        DbnRecords {
            version: metadata.version,
            has_schema: metadata.schema.is_some(),
            names: InstrumentNames::new(Rc::new(Symbology::from_metadata(metadata)), file, true),
            filer: RecordFiler::default(),
            not_played: 0,
        }
    }

    fn add(&mut self, record: RecordRef, number: u64, file: &mut FileReader) -> Result<(), Error> {
        let fault = |cause| Error::at(&file.name, number, cause);
        let (publisher, instrument) = (record.header().publisher_id, record.header().instrument_id);
        let Some((received, content, event)) =
            event(record).map_err(|_| fault("the record is too short"))?
        else {
            return self.other(record).map_err(fault);
        };
        let when =
            input::nanos_in_new_york(received).ok_or_else(|| fault("the record has no time"))?;
        let ticker = match self.names.ticker((Some(publisher), Some(instrument)), when, number)? {
            Ok(ticker) => ticker,
            Err(error) => return file.without_symbol(error),
        };
        let (key, time) = ((when.0, ticker), Time::MIDNIGHT + when.1);
        match self.filer.row(file, (number, key), content, Some(publisher))? {
            Some(mut row) => self.filer.add(&mut row, &DatabentoRecord { time, ..event }),
            None => Ok(()),
        }
    }

    /// A file saved from the live feed names its symbols in records, among heartbeats and the like.
    fn other(&mut self, record: RecordRef) -> Result<(), &'static str> {
        if record.has::<SymbolMappingMsg>() {
            let symbol = match self.version {
                1 => record.try_get::<v1::SymbolMappingMsg>().and_then(|it| it.stype_out_symbol()),
                _ => record.try_get::<SymbolMappingMsg>().and_then(|it| it.stype_out_symbol()),
            };
            let symbol = symbol.map_err(|_| "the record's symbol cannot be read")?;
            return self.names.rename(record.header().instrument_id, symbol);
        }
        let is_notice = record.has::<dbn::SystemMsg>() || record.has::<dbn::ErrorMsg>();
        if record.rtype().is_err() || self.has_schema && !is_notice {
            return Err("the DBN file is damaged (the record is not of the file's schema)");
        }
        self.not_played += u64::from(!is_notice);
        Ok(())
    }

    fn finish(self, file: &mut FileReader, count: u64) -> Result<(), Error> {
        if self.not_played > 0 {
            file.note(format_args!("{} of its records are of {OTHER_SCHEMA}", self.not_played));
        }
        self.filer.finish(file, count)
    }
}

/// The time of receipt and the rest of a record, if it is of a kind that is played.
fn event(record: RecordRef) -> dbn::Result<Option<(u64, FileContent, DatabentoRecord)>> {
    let dollars = |billionths: i64| -> Option<Price> { price(billionths / 1_000) };
    let shares = |size: u32| (size != dbn::UNDEF_ORDER_SIZE).then(|| Qty::new(size.into()));
    // The three kinds have these fields in common, but no trait that gives them.
    macro_rules! common {
        ($message:expr, $content:expr, $detail:expr) => {{
            let record = DatabentoRecord {
                time: Time::MIDNIGHT,
                action: $message.action as u8,
                side: side($message.side as u8),
                price: dollars($message.price),
                qty: shares($message.size),
                flags: $message.flags,
                detail: $detail,
            };
            Some(($message.ts_recv, $content, record))
        }};
    }
    Ok(if record.has::<MboMsg>() {
        let order = record.try_get::<MboMsg>()?;
        common!(order, FileContent::Orders, SchemaDetail::Order(RecordedId(order.order_id)))
    } else if record.has::<Mbp1Msg>() {
        let top = record.try_get::<Mbp1Msg>()?;
        let [level] = &top.levels;
        let bid = quote(dollars(level.bid_px), shares(level.bid_sz));
        let offer = quote(dollars(level.ask_px), shares(level.ask_sz));
        common!(top, FileContent::TradesAndQuotes, SchemaDetail::TopOfBook(BySide { bid, offer }))
    } else if record.has::<TradeMsg>() {
        let trade = record.try_get::<TradeMsg>()?;
        common!(trade, FileContent::Trades, SchemaDetail::Trade)
    } else {
        None
    })
}
