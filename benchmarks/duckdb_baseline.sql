-- Each file is read once. Names are enumerations, and times are counts of five minutes (i) or hours
-- (h), so joins compare integers. Only what varies within the hour is priced at five minutes.
SET preserve_insertion_order = false;
SET TimeZone = 'America/New_York';
CREATE MACRO slot(at_time, seconds) AS (epoch_us(at_time) // (seconds * 1000000::BIGINT))::INTEGER;

CREATE TABLE locations AS FROM 'locations.csv';
CREATE TABLE listed AS FROM read_csv('assets.csv', all_varchar = true);
CREATE TYPE place AS ENUM (SELECT location FROM locations);
CREATE TYPE unit AS ENUM (SELECT asset FROM listed);
CREATE TYPE market AS ENUM ('da', 'rt');
CREATE TABLE assets AS
SELECT asset::unit AS asset, a.kind, location::place AS location,
    coalesce(paired_with, asset)::unit AS site, l.kind = 'external' AS tie,
    if(a.kind = 'demand_response' AND net_supply = 'no', 1.055, 1)::DOUBLE AS factor,
    if(a.kind = 'demand_response', NULL, domain) AS domain, from_domain
FROM listed a JOIN locations l USING (location);

CREATE TABLE prices AS
SELECT market, location, slot(interval_start, 300) AS i, energy, congestion, loss
FROM read_csv('prices.csv', header = true, auto_detect = false, columns = {
    market: market, location: place, interval_start: TIMESTAMPTZ, minutes: TINYINT,
    energy: DOUBLE, congestion: DOUBLE, loss: DOUBLE});
CREATE TABLE telemetry AS SELECT asset, slot(t, 300) AS i, mw
FROM read_csv('telemetry.csv', header = true, auto_detect = false,
    columns = {asset: unit, t: TIMESTAMPTZ, mw: DOUBLE});
CREATE TABLE fine AS SELECT asset, slot(t, 300) AS i, mwh
FROM read_csv('five_minute_meters.csv', header = true, auto_detect = false,
    columns = {asset: unit, t: TIMESTAMPTZ, mwh: DOUBLE});
CREATE TABLE meters AS SELECT asset, slot(t, 3600) AS h, mwh
FROM read_csv('meters.csv', header = true, auto_detect = false,
    columns = {asset: unit, t: TIMESTAMPTZ, mwh: DOUBLE});
CREATE TABLE cleared AS
SELECT participant, c.location, c.kind = 'demand_reduction' AS reduced, slot(t, 3600) AS h,
    mwh * coalesce(factor, 1) AS mwh
FROM read_csv('day_ahead.csv', header = true, auto_detect = false, columns = {
    participant: TEXT, location: place, kind: TEXT, t: TIMESTAMPTZ, mwh: DOUBLE, asset: unit}) c
LEFT JOIN assets USING (asset);
CREATE TABLE scheduled AS SELECT * EXCLUDE (t), slot(t, 3600) AS h
FROM read_csv('external_schedules.csv', header = true, auto_detect = false, columns = {
    participant: TEXT, location: place, kind: TEXT, t: TIMESTAMPTZ, mwh: DOUBLE, sort: TEXT});
CREATE TABLE bilaterals AS SELECT * EXCLUDE (t, reference), slot(t, 3600) AS h
FROM read_csv('internal_bilaterals.csv', header = true, auto_detect = false, columns = {
    market: market, seller: TEXT, buyer: TEXT, location: place, t: TIMESTAMPTZ, mwh: DOUBLE,
    kind: TEXT, reference: TEXT});
CREATE VIEW trades AS
SELECT market, kind, buyer AS participant, location, h, mwh FROM bilaterals
UNION ALL SELECT market, kind, seller, location, h, -mwh FROM bilaterals;

CREATE TABLE ahead AS
SELECT location, i // 12 AS h, energy, congestion, loss FROM prices WHERE market = 'da';
CREATE TABLE mean AS
SELECT location, i // 12 AS h, avg(energy) AS energy, avg(congestion) AS congestion,
    avg(loss) AS loss
FROM prices WHERE market = 'rt' GROUP BY ALL;
CREATE TABLE hours AS
SELECT h, clock::DATE AS day,
    isodow(clock) < 6 AND strftime(clock, '%m-%d') != '07-04' AND hour(clock) BETWEEN 7 AND 22 AS peak
FROM (SELECT h, to_timestamp(h * 3600::BIGINT)::TIMESTAMP AS clock FROM (SELECT DISTINCT h FROM ahead));

-- An hourly reading is shaped by telemetry that agrees with it, and is otherwise flat.
CREATE TABLE readings AS
WITH means AS (SELECT asset, i // 12 AS h, avg(mw) AS mean FROM telemetry GROUP BY ALL),
given AS (
    SELECT asset, site, tie, h, mwh, mean, hourly
    FROM (SELECT asset, h, mwh, true AS hourly FROM meters
        UNION ALL SELECT asset, i // 12, sum(mwh), false FROM fine GROUP BY asset, i // 12)
    LEFT JOIN means USING (asset, h) JOIN assets USING (asset)),
sites AS (
    SELECT site, h, abs(sum(coalesce(mean, mwh) - mwh)) > greatest(10, 0.2 * abs(sum(mwh))) AS far
    FROM given GROUP BY ALL)
SELECT asset, h, mwh, tie OR (coalesce(mean, 0) != 0 AND NOT far) AS shaped,
    if(tie, 1, mwh / mean) AS scale, if(tie, mwh - mean, 0) AS lift
FROM given JOIN sites USING (site, h) WHERE hourly;
CREATE TABLE varying AS
SELECT t.asset, i, (mw * scale + lift) / 12 AS mwh
FROM telemetry t JOIN readings r ON t.asset = r.asset AND i // 12 = h WHERE shaped
UNION ALL FROM fine;
CREATE TABLE flat AS SELECT asset, h, mwh FROM readings WHERE NOT shaped;

CREATE TABLE flows AS
SELECT f.asset, u.asset AS unmetered, sign
FROM (SELECT asset, domain, -1 AS sign FROM assets UNION ALL SELECT asset, from_domain, 1 FROM assets) f
JOIN assets u ON f.domain = u.domain AND u.kind = 'unmetered_load';
INSERT INTO varying SELECT unmetered, i, sum(sign * mwh) FROM varying JOIN flows USING (asset) GROUP BY ALL;
INSERT INTO flat SELECT unmetered, h, sum(sign * mwh) FROM flat JOIN flows USING (asset) GROUP BY ALL;

CREATE TABLE valued AS
SELECT asset, h, sum(mwh) AS mwh, sum(mwh * energy) AS energy, sum(mwh * congestion) AS congestion,
    sum(mwh * loss) AS loss
FROM (
    SELECT asset, i // 12 AS h, mwh * factor AS mwh, energy, congestion, loss
    FROM varying JOIN assets USING (asset) JOIN prices USING (location, i) WHERE market = 'rt'
    UNION ALL SELECT asset, h, mwh * factor, energy, congestion, loss
    FROM flat JOIN assets USING (asset) JOIN mean USING (location, h))
GROUP BY ALL;
CREATE TABLE owned AS
SELECT participant, location, h, kind, mwh * share AS mwh, energy * share AS energy,
    congestion * share AS congestion, loss * share AS loss
FROM valued JOIN assets USING (asset) JOIN hours USING (h)
JOIN read_csv('ownership.csv', types = {asset: unit, start: DATE, "end": DATE}) USING (asset)
WHERE coalesce(day >= start, true) AND coalesce(day < "end", true);

CREATE TABLE da AS
SELECT participant, h, round(mwh * energy, 2) AS energy, round(mwh * congestion, 2) AS congestion,
    round(mwh * loss, 2) AS loss
FROM (
    SELECT participant, location, h, sum(mwh) AS mwh
    FROM (SELECT participant, location, h, mwh FROM cleared
        UNION ALL SELECT participant, location, h, mwh FROM trades WHERE market = 'da')
    GROUP BY ALL)
JOIN ahead USING (location, h);
CREATE TABLE rt AS
SELECT participant, h, reduced, round(sum(energy), 2) AS energy,
    round(sum(congestion), 2) AS congestion, round(sum(loss), 2) AS loss,
    round(sum(energy + congestion + loss), 2) AS lmp
FROM (
    SELECT participant, location, h, kind = 'demand_response' AS reduced, energy, congestion, loss
    FROM owned
    UNION ALL SELECT participant, location, h, reduced, mwh * energy, mwh * congestion, mwh * loss
    FROM (SELECT participant, location, h, reduced, -mwh AS mwh FROM cleared
        UNION ALL SELECT participant, location, h, false, mwh FROM scheduled
        UNION ALL SELECT participant, location, h, false, mwh FROM trades WHERE market = 'rt')
    JOIN mean USING (location, h))
GROUP BY participant, location, h, reduced;

-- What the pool shares in each hour, and the quantities that share it.
CREATE TABLE pools AS
WITH emergency AS (
    SELECT h, if(kind = 'sale', -mwh, mwh) AS signed, energy + congestion + loss AS lmp,
        if(kind = 'security', least(price, lmp), lmp) AS paid
    FROM (SELECT *, slot(hour_start, 3600) AS h
        FROM read_csv('emergency_energy.csv', types = {location: place, hour_start: TIMESTAMPTZ}))
    JOIN mean USING (location, h))
SELECT h, coalesce(sum(da_loss), 0) AS da_loss,
    coalesce(sum(rt_loss), 0) - coalesce(sum(inadvertent), 0) AS rt_loss,
    coalesce(sum(response), 0) AS response, coalesce(sum(inadvertent), 0) AS inadvertent,
    coalesce(sum(congestion), 0) AS congestion
FROM (
    SELECT h, -energy - loss AS da_loss, -congestion AS congestion FROM da
    UNION ALL BY NAME
    SELECT h, -energy - loss AS rt_loss, -congestion AS congestion FROM rt WHERE NOT reduced
    UNION ALL BY NAME SELECT h, -lmp AS response FROM rt WHERE reduced
    UNION ALL BY NAME
    SELECT h, energy + congestion + loss AS inadvertent FROM valued JOIN assets USING (asset) WHERE tie
    UNION ALL BY NAME SELECT h, -mwh * (energy + congestion + loss) AS inadvertent
    FROM scheduled JOIN mean USING (location, h)
    UNION ALL BY NAME SELECT h, -signed * lmp AS inadvertent, -signed * paid AS rt_loss FROM emergency)
GROUP BY h;
CREATE TABLE weights AS
WITH net AS (
    SELECT participant, h,
        sum(if(kind IN ('load', 'unmetered_load'), mwh, 0)) AS inside,
        inside + sum(if(kind IN ('storage_load', 'export'), mwh, 0)) AS whole,
        sum(if(kind = 'market_and_losses', mwh, 0)) AS moved,
        sum(if(kind IN ('generator', 'import'), mwh, 0)) AS supply,
        sum(if(kind = 'demand_response', mwh, 0)) AS reduction
    FROM (SELECT participant, h, kind, mwh FROM owned
        UNION ALL SELECT participant, h, kind, mwh FROM scheduled WHERE sort != 'coordinated'
        UNION ALL SELECT participant, h, kind, mwh FROM trades WHERE kind != 'market')
    GROUP BY participant, h)
SELECT participant, h, greatest(0, -whole - moved) AS losses, greatest(0, -inside) AS internal,
    abs(whole) + abs(supply) + abs(reduction) AS size
FROM net;
CREATE TABLE shares AS
SELECT participant, round(da_loss * losses / all_losses, 2) AS DA_LOSS_REVENUE,
    round(rt_loss * losses / all_losses, 2) AS RT_LOSS_REVENUE,
    round(response * internal / all_internal, 2) AS RT_DEMAND_RESPONSE_CHARGE,
    round(inadvertent * size / all_sizes, 2) AS INADVERTENT_ENERGY
FROM weights JOIN pools USING (h) JOIN (
    SELECT h, sum(losses) AS all_losses, sum(internal) AS all_internal, sum(size) AS all_sizes
    FROM weights GROUP BY h) USING (h);

CREATE TABLE targets AS
SELECT participant, round(mw * (b.congestion - a.congestion), 2) AS target
FROM (
    SELECT participant, source, sink, h, sum(mw) AS mw
    FROM read_csv('ftrs.csv', types = {source: place, sink: place, start: DATE, "end": DATE}) f, hours t
    WHERE coalesce(day >= start, true) AND coalesce(day < "end", true)
        AND (f.hours = 'all' OR (f.hours = 'on_peak') = peak)
    GROUP BY ALL) held
JOIN ahead a ON a.location = source AND a.h = held.h
JOIN ahead b ON b.location = sink AND b.h = held.h;
SET VARIABLE paid = (
    SELECT least(1, greatest(0, (SELECT sum(congestion) FROM pools) - sum(least(target, 0)))
        / sum(greatest(target, 0)))
    FROM targets);

CREATE MACRO totals(amounts) AS TABLE
SELECT code, participant, total.amount, total.lines FROM (
    UNPIVOT (
        SELECT participant,
            {amount: sum(COLUMNS(* EXCLUDE (participant))), lines: count(*)} AS '\0'
        FROM query_table(amounts) GROUP BY participant)
    ON COLUMNS(* EXCLUDE (participant)) INTO NAME code VALUE total);
WITH da_lines AS (
    SELECT participant, energy AS DA_ENERGY, congestion AS DA_CONGESTION, loss AS DA_LOSS FROM da),
rt_lines AS (
    SELECT participant, energy AS RT_ENERGY, congestion AS RT_CONGESTION, loss AS RT_LOSS
    FROM rt WHERE NOT reduced),
reductions AS (SELECT participant, lmp AS RT_DEMAND_RESPONSE FROM rt WHERE reduced),
rights AS (
    SELECT participant, if(target > 0, target * getvariable('paid'), target) AS FTR_CREDIT FROM targets)
FROM totals(da_lines) UNION ALL FROM totals(rt_lines) UNION ALL FROM totals(reductions)
UNION ALL FROM totals(shares) UNION ALL FROM totals(rights);
