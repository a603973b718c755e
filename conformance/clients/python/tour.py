"""A tour through PyMongo."""

import os
from datetime import datetime

import pymongo
from bson import Decimal128, Int64
from pymongo import DeleteOne, InsertOne, MongoClient, ReplaceOne, ReturnDocument, UpdateOne
from pymongo.errors import BulkWriteError, DuplicateKeyError

CLIENT_BULK_WRITE_WIRE_VERSION = 25


def expect(actual, expected):
    """Compares the printed forms, which keep 1 apart from 1.0 and fields in order."""
    if repr(actual) != repr(expected):
        raise AssertionError(f"expected {expected!r}, got {actual!r}")


def failure(kind, action):
    try:
        action()
    except kind as error:
        return error
    raise AssertionError(f"expected {kind.__name__}")


def crud(db):
    typed = {"_id": "typed", "at": datetime(2020, 1, 2), "price": Decimal128("1.50"), "big": Int64(1), "real": 1.0}
    db.items.insert_one(typed)
    found = db.items.find_one({"price": 1.5})
    expect(found, typed)
    expect(type(found["big"]), Int64)

    db.items.insert_many({"_id": n, "n": n} for n in range(250))
    in_batches = db.items.find({"n": {"$gte": 0}}, batch_size=40).sort("n", pymongo.DESCENDING)
    expect([item["n"] for item in in_batches], list(reversed(range(250))))
    exhaust = db.items.find(batch_size=40, cursor_type=pymongo.CursorType.EXHAUST)
    expect(len(list(exhaust)), 251)
    expect(failure(DuplicateKeyError, lambda: db.items.insert_one({"_id": 7})).details["keyValue"], {"_id": 7})

    expect(db.items.update_many({"n": {"$lt": 10}}, {"$set": {"small": True}}).modified_count, 10)
    after = db.items.find_one_and_update({"_id": 20}, {"$inc": {"n": 5}}, return_document=ReturnDocument.AFTER)
    expect(after, {"_id": 20, "n": 25})
    expect(db.items.delete_many({"small": True}).deleted_count, 10)
    expect(db.items.count_documents({}), 241)


def bulk_write(db):
    result = db.stock.bulk_write(
        [
            InsertOne({"_id": 1, "count": 1}),
            InsertOne({"_id": 2, "count": 2}),
            UpdateOne({"_id": 1}, {"$inc": {"count": 10}}),
            ReplaceOne({"_id": 3}, {"count": 3}, upsert=True),
            DeleteOne({"_id": 2}),
        ]
    )
    expect((result.inserted_count, result.modified_count, result.upserted_ids, result.deleted_count), (2, 1, {3: 3}, 1))

    error = failure(BulkWriteError, lambda: db.stock.insert_many([{"_id": 1}, {"_id": 4, "count": 4}], ordered=False))
    expect([(each["index"], each["code"]) for each in error.details["writeErrors"]], [(0, 11000)])
    expect(db.stock.distinct("count"), [3, 4, 11])


def client_bulk_write(db):
    """The bulk write that spans collections came with MongoDB 8.0."""
    if db.command("hello")["maxWireVersion"] < CLIENT_BULK_WRITE_WIRE_VERSION:
        return
    writes = [
        InsertOne({"_id": 1}, namespace=db.left.full_name),
        UpdateOne({"_id": 2}, {"$set": {"a": 1}}, upsert=True, namespace=db.right.full_name),
    ]
    result = db.client.bulk_write(writes, verbose_results=True)
    expect((result.inserted_count, result.update_results[1].upserted_id), (1, 2))
    expect(list(db.right.find()), [{"_id": 2, "a": 1}])


def aggregation(db):
    db.sales.insert_many({"fruit": fruit, "count": count} for fruit, count in [("fig", 1), ("pear", 7), ("fig", 2)])
    pipeline = [
        {"$group": {"_id": "$fruit", "total": {"$sum": "$count"}, "mean": {"$avg": "$count"}}},
        {"$sort": {"total": -1}},
    ]
    totals = [{"_id": "pear", "total": 7, "mean": 7.0}, {"_id": "fig", "total": 3, "mean": 1.5}]
    expect(list(db.sales.aggregate(pipeline)), totals)


def transaction(db):
    def balances(session=None):
        return [account["balance"] for account in db.accounts.find(session=session).sort("_id")]

    def transfer(session):
        db.accounts.update_one({"_id": 1}, {"$inc": {"balance": -30}}, session=session)
        db.accounts.update_one({"_id": 2}, {"$inc": {"balance": 30}}, session=session)
        expect(balances(session), [70, 30])
        expect(balances(), [100, 0])

    db.accounts.insert_many([{"_id": 1, "balance": 100}, {"_id": 2, "balance": 0}])
    with db.client.start_session() as session:
        session.with_transaction(transfer)
        session.start_transaction()
        db.accounts.delete_many({}, session=session)
        session.abort_transaction()
    expect(balances(), [70, 30])


def change_stream(db):
    notes = db.create_collection("notes")
    with notes.watch() as stream:
        notes.insert_one({"_id": 1, "text": "draft"})
        notes.update_one({"_id": 1}, {"$set": {"text": "final"}})
        notes.delete_one({"_id": 1})
        inserted, updated, deleted = next(stream), next(stream), next(stream)
    expect(inserted["fullDocument"], {"_id": 1, "text": "draft"})
    expect(updated["updateDescription"]["updatedFields"], {"text": "final"})
    expect((deleted["operationType"], deleted["documentKey"]), ("delete", {"_id": 1}))

    with notes.watch(resume_after=inserted["_id"]) as resumed:
        expect(next(resumed), updated)


with MongoClient(os.environ["MONGODB_URI"]) as client:
    for step in (crud, bulk_write, client_bulk_write, aggregation, transaction, change_stream):
        step(client[os.environ["MONGODB_DATABASE"]])
print(pymongo.version)
