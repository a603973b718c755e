// A tour through the Go driver.
package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"reflect"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"
	"go.mongodb.org/mongo-driver/v2/version"
)

var ctx = context.Background()

type item struct {
	ID    int32 `bson:"_id"`
	Count int64 `bson:"count"`
}

func check(err error) {
	if err != nil {
		log.Panic(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func expect[T any](actual, expected T) {
	if !reflect.DeepEqual(actual, expected) {
		log.Panicf("expected %#v, got %#v", expected, actual)
	}
}

func all[T any](cursor *mongo.Cursor, err error) (documents []T) {
	check(must(cursor, err).All(ctx, &documents))
	return documents
}

func contents(ctx context.Context, collection *mongo.Collection) []item {
	return all[item](collection.Find(ctx, bson.M{}, options.Find().SetSort(bson.M{"_id": 1}).SetBatchSize(40)))
}

func byID(id int32) bson.M { return bson.M{"_id": id} }

func add(amount int32) bson.M { return bson.M{"$inc": bson.M{"count": amount}} }

func crud(db *mongo.Database) {
	items := db.Collection("items")
	var many []item
	for n := range 250 {
		many = append(many, item{int32(n), int64(n)})
	}
	must(items.InsertMany(ctx, many))
	expect(contents(ctx, items), many)
	_, err := items.InsertOne(ctx, item{ID: 7})
	expect(mongo.IsDuplicateKeyError(err), true)

	expect(must(items.UpdateMany(ctx, bson.M{"count": bson.M{"$lt": 10}}, add(-10))).ModifiedCount, 10)
	var after bson.M
	check(items.FindOneAndUpdate(ctx, byID(20), add(5), options.FindOneAndUpdate().SetReturnDocument(options.After)).Decode(&after))
	expect(after, bson.M{"_id": int32(20), "count": int64(25)})
	expect(must(items.DeleteMany(ctx, bson.M{"count": bson.M{"$lt": 0}})).DeletedCount, 10)
	expect(must(items.CountDocuments(ctx, bson.M{})), 240)
	expect(errors.Is(items.FindOne(ctx, byID(7)).Err(), mongo.ErrNoDocuments), true)
}

func bulkWrite(db *mongo.Database) {
	stock := db.Collection("stock")
	result := must(stock.BulkWrite(ctx, []mongo.WriteModel{
		mongo.NewInsertOneModel().SetDocument(item{1, 1}),
		mongo.NewInsertOneModel().SetDocument(item{2, 2}),
		mongo.NewUpdateOneModel().SetFilter(byID(1)).SetUpdate(add(10)),
		mongo.NewReplaceOneModel().SetFilter(byID(3)).SetReplacement(item{3, 3}).SetUpsert(true),
		mongo.NewDeleteOneModel().SetFilter(byID(2)),
	}))
	expect([]int64{result.InsertedCount, result.ModifiedCount, result.DeletedCount}, []int64{2, 1, 1})
	expect(result.UpsertedIDs, map[int64]any{3: int32(3)})
	expect(contents(ctx, stock), []item{{1, 11}, {3, 3}})
}

func aggregation(db *mongo.Database) {
	sales := db.Collection("sales")
	must(sales.InsertMany(ctx, []bson.M{{"fruit": "fig", "count": 1}, {"fruit": "pear", "count": 7}, {"fruit": "fig", "count": 2}}))
	totals := all[bson.M](sales.Aggregate(ctx, []bson.M{
		{"$group": bson.M{"_id": "$fruit", "total": bson.M{"$sum": "$count"}, "mean": bson.M{"$avg": "$count"}}},
		{"$sort": bson.M{"total": -1}},
	}))
	expect(totals, []bson.M{{"_id": "pear", "total": int32(7), "mean": 7.0}, {"_id": "fig", "total": int32(3), "mean": 1.5}})
}

func transaction(db *mongo.Database) {
	accounts := db.Collection("accounts")
	before, after := []item{{1, 100}, {2, 0}}, []item{{1, 70}, {2, 30}}
	must(accounts.InsertMany(ctx, before))
	session := must(db.Client().StartSession())
	defer session.EndSession(ctx)
	must(session.WithTransaction(ctx, func(inside context.Context) (any, error) {
		must(accounts.UpdateOne(inside, byID(1), add(-30)))
		must(accounts.UpdateOne(inside, byID(2), add(30)))
		expect(contents(inside, accounts), after)
		expect(contents(ctx, accounts), before)
		return nil, nil
	}))
	check(session.StartTransaction())
	must(accounts.DeleteMany(mongo.NewSessionContext(ctx, session), bson.M{}))
	check(session.AbortTransaction(ctx))
	expect(contents(ctx, accounts), after)
}

type change struct {
	OperationType     string `bson:"operationType"`
	FullDocument      item   `bson:"fullDocument"`
	UpdateDescription struct {
		UpdatedFields bson.M `bson:"updatedFields"`
	} `bson:"updateDescription"`
}

func next(stream *mongo.ChangeStream) (event change) {
	stream.Next(ctx)
	check(stream.Err())
	check(stream.Decode(&event))
	return event
}

func changeStream(db *mongo.Database) {
	check(db.CreateCollection(ctx, "notes"))
	notes := db.Collection("notes")
	stream := must(notes.Watch(ctx, mongo.Pipeline{}))
	defer stream.Close(ctx)
	must(notes.InsertOne(ctx, item{1, 1}))
	expect(next(stream).FullDocument, item{1, 1})
	afterInsert := stream.ResumeToken()
	must(notes.UpdateOne(ctx, byID(1), add(1)))
	must(notes.DeleteOne(ctx, byID(1)))
	updated := next(stream)
	expect(updated.UpdateDescription.UpdatedFields, bson.M{"count": int64(2)})
	expect(next(stream).OperationType, "delete")

	resumed := must(notes.Watch(ctx, mongo.Pipeline{}, options.ChangeStream().SetResumeAfter(afterInsert)))
	defer resumed.Close(ctx)
	expect(next(resumed), updated)
}

func main() {
	client := must(mongo.Connect(options.Client().ApplyURI(os.Getenv("MONGODB_URI"))))
	for _, step := range []func(*mongo.Database){crud, bulkWrite, aggregation, transaction, changeStream} {
		step(client.Database(os.Getenv("MONGODB_DATABASE")))
	}
	check(client.Disconnect(ctx))
	fmt.Println(version.Driver)
}
