//! Event and occlusion queries.

use std::cell::Cell;
use std::rc::Rc;

use super::{Objects, Registration, ResourceKind};
use crate::backend::QueryId;
use crate::error::require;
use crate::{Device, Error, Result};

/// What a [`Query`] asks.
#[doc(alias = "D3DQUERYTYPE")]
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum QueryType {
    /// Whether all that came before its end has been carried out. The answer is 1.
    Event = 8,
    /// How many samples were drawn between its beginning and its end. Several may overlap.
    /// On OpenGL ES, only whether the answer is 0 has meaning. On the null backend it is always 0.
    Occlusion,
}

/// A question that the driver answers later. It outlives a reset, but its answer does not.
///
/// ```
/// use fx_runtime::{Device, QueryType};
///
/// let device = Device::null(64, 64)?;
/// let query = device.create_query(QueryType::Event)?;
/// query.end()?;
/// while query.data_with_flush()?.is_none() {}
/// # Ok::<(), fx_runtime::Error>(())
/// ```
#[doc(alias = "IDirect3DQuery9")]
#[derive(Clone)]
pub struct Query(Rc<QueryData>);

handle!(Query);

struct QueryData {
    registration: Registration,
    kind: QueryType,
    phase: Cell<Phase>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Unused,
    Building,
    Issued,
}

impl Device {
    /// Creates a query.
    #[doc(alias = "CreateQuery")]
    #[track_caller]
    pub fn create_query(&self, kind: QueryType) -> Result<Query> {
        let _call = self.try_enter("create_query")?;
        let mut inner = self.access();
        let registration = inner.objects.register(ResourceKind::Query, None);
        let query = Query(Rc::new(QueryData { registration, kind, phase: Cell::new(Phase::Unused) }));
        if inner.is_operational() {
            query.make_resident(&mut inner.objects)?;
        }
        Ok(query)
    }
}

impl Query {
    /// What it asks.
    #[doc(alias = "GetType")]
    pub fn kind(&self) -> QueryType {
        self.0.kind
    }

    /// Starts an occlusion query's count from 0, and abandons any earlier one. An event has no beginning.
    #[doc(alias("Issue", "D3DISSUE_BEGIN"))]
    #[track_caller]
    pub fn begin(&self) -> Result<()> {
        let device = self.0.registration.device()?;
        let _call = device.try_enter("Query::begin")?;
        require!(self.0.kind != QueryType::Event, "an event query has no beginning: only end it");
        let mut inner = device.access();
        if inner.is_operational() {
            self.make_resident(&mut inner.objects)?;
            inner.objects.backend.begin_query(self.id())?;
        }
        self.0.phase.set(Phase::Building);
        Ok(())
    }

    /// Puts the question to the driver. An occlusion query that has not begun counts nothing.
    #[doc(alias("Issue", "D3DISSUE_END"))]
    #[track_caller]
    pub fn end(&self) -> Result<()> {
        let device = self.0.registration.device()?;
        let _call = device.try_enter("Query::end")?;
        let mut inner = device.access();
        // A count that a reset has cut must not pass for a whole one.
        let is_cut =
            self.0.phase.get() == Phase::Building && !inner.objects.is_resident(&self.0.registration);
        if inner.is_operational() && !is_cut {
            self.make_resident(&mut inner.objects)?;
            inner.objects.backend.end_query(self.id())?;
        }
        self.0.phase.set(Phase::Issued);
        Ok(())
    }

    /// The answer, or `None` (`S_FALSE`) if there is none yet. It is 0 if the query was never issued.
    ///
    /// This neither hurries the driver nor reports a loss, so a loop that waits must use
    /// [`data_with_flush`](Self::data_with_flush).
    #[doc(alias = "GetData")]
    pub fn data(&self) -> Result<Option<u32>> {
        match self.answer(false) {
            Err(Error::DeviceLost) => Ok(None),
            answer => answer,
        }
    }

    /// As [`data`](Self::data), but sends the driver what is queued. Gives [`Error::DeviceLost`] while the
    /// device is lost and, if the query was issued before a reset, until it is issued again.
    #[doc(alias("GetData", "D3DGETDATA_FLUSH"))]
    pub fn data_with_flush(&self) -> Result<Option<u32>> {
        self.answer(true)
    }

    fn answer(&self, flush: bool) -> Result<Option<u32>> {
        let device = self.0.registration.device()?;
        let mut inner = device.access();
        inner.check_operational()?;
        match self.0.phase.get() {
            Phase::Unused => Ok(Some(0)),
            _ if !inner.objects.is_resident(&self.0.registration) => Err(Error::DeviceLost),
            Phase::Building => Ok(None),
            Phase::Issued => inner.objects.backend.query_data(self.id(), flush),
        }
    }

    fn id(&self) -> QueryId {
        self.0.registration.id()
    }

    fn make_resident(&self, objects: &mut Objects) -> Result<()> {
        objects
            .admit(&self.0.registration, 0, |backend| backend.create_query(self.id(), self.0.kind))
            .map(drop)
    }
}
