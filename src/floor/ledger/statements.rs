//! What the ledger tells a seat of its account: positions, statistics and the closing report.

use std::collections::BTreeSet;

use super::{Account, Change, Ledger};
use crate::market::{BySide, Qty, SeatId, SymbolId};
use crate::protocol::{
    CustomerOrder, CustomerState, DayStats, Misses, ParentId, Position, Report, ReportLine,
    SeatInfo, Share, SymbolInfo,
};

impl Ledger {
    pub fn seat_info(&self, seat: SeatId) -> SeatInfo {
        let Account { ref seat, name, limits, options, .. } = *self.account(seat);
        let (mpid, client) = (seat.mpid.clone(), seat.client.clone());
        let fees = self.fees.of(seat.role);
        SeatInfo { name, role: seat.role, mpid, client, phase: seat.phase, limits, options, fees }
    }

    pub fn symbol_info(&self, symbol: SymbolId) -> SymbolInfo {
        let listing = self.security(symbol).listing;
        let dmm = listing.dmm.map(|dmm| self.account(dmm).name);
        SymbolInfo { symbol: listing.ticker, utp: listing.utp, dmm, lot: listing.lot }
    }

    pub fn position(&self, seat: SeatId, symbol: SymbolId) -> Position {
        let (account, mark) = (self.account(seat), self.security(symbol).last);
        let holding = account.holdings.get(&symbol);
        let (held, fees) = holding.map(|it| (it.inventory, it.fees)).unwrap_or_default();
        Position {
            seat: account.name,
            symbol: self.ticker(symbol),
            shares: held.shares,
            average_cost: held.average_cost(),
            realised: held.realised,
            mark,
            unrealised: held.unrealised(mark),
            fees,
            net: None,
        }
        .with_net()
    }

    pub fn positions(&self, seat: SeatId) -> impl Iterator<Item = Position> {
        let held = self.account(seat).holdings.iter().filter(|(_, holding)| holding.has_position());
        held.map(move |(&symbol, _)| self.position(seat, symbol))
    }

    pub fn stats(&self, seat: SeatId, symbol: SymbolId) -> DayStats {
        let (account, security) = (self.account(seat), self.security(symbol));
        let nothing = Default::default();
        let holding = account.holdings.get(&symbol).unwrap_or(&nothing);
        let obligation = (security.listing.dmm == Some(seat)).then_some(security.obligation);
        let mut cco_misses: Vec<Misses> =
            holding.cco_misses.iter().map(|(&reason, &count)| Misses { reason, count }).collect();
        cco_misses.sort_by_key(|misses| std::cmp::Reverse(misses.count));
        DayStats {
            seat: account.name,
            symbol: security.listing.ticker,
            bought: holding.traded.bid,
            sold: holding.traded.offer,
            share_of_volume: Share::of(holding.volume.get(), security.turnover.shares().get()),
            at_nbbo: obligation.and_then(|kept| kept.at_nbbo(self.now)),
            obligation: obligation.map(|_| security.required_at_nbbo()),
            two_sided: obligation.and_then(|kept| kept.two_sided(self.now)),
            cco_fills: holding.cco_fills,
            cco_shares: holding.cco_shares,
            cco_misses,
        }
    }

    pub fn customer_order(&self, parent: ParentId) -> Option<CustomerOrder> {
        let customer = self.customers.get(&parent)?;
        let mut order = customer.order.clone();
        if order.state == CustomerState::Open {
            order.vwap = self.security(customer.symbol).turnover.since(customer.market).average();
        }
        Some(order)
    }

    pub fn customer_orders(&self, seat: SeatId) -> impl Iterator<Item = CustomerOrder> {
        let own = self.customers.iter().filter(move |(_, customer)| customer.seat == seat);
        own.filter_map(|(&parent, _)| self.customer_order(parent))
    }

    /// The shares that a seat holds, and has open on each side, in a symbol.
    pub fn exposure(&self, seat: SeatId, symbol: SymbolId) -> (i64, BySide<Qty>) {
        let holding = self.account(seat).holdings.get(&symbol);
        holding.map(|holding| (holding.inventory.shares, holding.open)).unwrap_or_default()
    }

    pub(super) fn report(&mut self) {
        self.mark_out_at_close();
        let open = self.customers.iter().filter(|(_, c)| c.order.state == CustomerState::Open);
        for parent in open.map(|(&parent, _)| parent).collect::<Vec<_>>() {
            self.set_customer(parent, CustomerState::Expired);
        }
        let traders = self.people().filter(|account| account.seat.role.trades());
        for seat in traders.map(|account| account.seat.id).collect::<Vec<_>>() {
            self.accounts[seat.index()].report = Some(self.report_of(seat));
        }
        self.reported = true;
        self.note(Change::Reported);
    }

    fn report_of(&self, seat: SeatId) -> Report {
        let account = self.account(seat);
        let assigned = self.symbols().filter(|&id| self.security(id).listing.dmm == Some(seat));
        let held = account.holdings.iter().filter(|(_, holding)| holding.has_position());
        let symbols: BTreeSet<SymbolId> = held.map(|(&symbol, _)| symbol).chain(assigned).collect();
        let line = |symbol| ReportLine {
            totals: self.security(symbol).totals(),
            position: self.position(seat, symbol),
            stats: self.stats(seat, symbol),
        };
        let lines: Vec<ReportLine> = symbols.into_iter().map(line).collect();
        Report {
            seat: account.name,
            date: self.date,
            customer_orders: self.customer_orders(seat).collect(),
            realised: lines.iter().map(|line| line.position.realised).sum(),
            unrealised: lines.iter().map(|line| line.position.unrealised).sum(),
            fees: lines.iter().map(|line| line.position.fees).sum(),
            net: lines.iter().map(|line| line.position.net).sum(),
            verdict: None,
            lines,
        }
    }
}
