package tour;

import static com.mongodb.client.model.Filters.and;
import static com.mongodb.client.model.Filters.eq;
import static com.mongodb.client.model.Filters.exists;
import static com.mongodb.client.model.Filters.gt;
import static com.mongodb.client.model.Filters.gte;
import static com.mongodb.client.model.Filters.lt;
import static com.mongodb.client.model.Filters.lte;
import static com.mongodb.client.model.Projections.excludeId;
import static com.mongodb.client.model.Sorts.descending;
import static com.mongodb.client.model.Updates.inc;
import static com.mongodb.client.model.Updates.set;
import static tour.Tour.*;

import com.mongodb.client.model.BulkWriteOptions;
import com.mongodb.reactivestreams.client.ClientSession;
import com.mongodb.reactivestreams.client.MongoClient;
import com.mongodb.reactivestreams.client.MongoClients;
import com.mongodb.reactivestreams.client.MongoCollection;
import com.mongodb.reactivestreams.client.MongoDatabase;
import java.util.List;
import org.bson.BsonTimestamp;
import org.bson.Document;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** A tour through the Reactive Streams Java driver. */
public final class ReactiveTour {
  public static void main(String[] arguments) {
    try (MongoClient client = MongoClients.create(URI)) {
      MongoDatabase database = client.getDatabase(DATABASE);
      MongoCollection<Document> items = database.getCollection("items");
      insertAndRead(items);
      expect(all(items.aggregate(SUM_BY_PARITY)), SUMS);
      updateAndDelete(items);
      one(database.createCollection("stock"));
      BsonTimestamp now = one(database.runCommand(json("{ping: 1}"))).get("operationTime", BsonTimestamp.class);
      watchBulkWrites(database.getCollection("stock"), now);
      transaction(client, database.getCollection("accounts"));
    }
    printDriverVersion();
  }

  private static <T> T one(Publisher<T> result) {
    return Mono.from(result).block();
  }

  private static <T> List<T> all(Publisher<T> results) {
    return Flux.from(results).collectList().block();
  }

  private static void insertAndRead(MongoCollection<Document> items) {
    Document first = nested();
    one(items.insertOne(first));
    expect(one(items.insertMany(numbered(0, 100))).getInsertedIds().size(), 100);
    expect(one(items.countDocuments()), 101L);
    expect(one(items.find().first()), first);
    // The driver turns the subscriber's demand into batch sizes.
    expect(all(Flux.from(items.find()).limitRate(30)).size(), 101);
    var sideBySide = Flux.range(0, 100).flatMapSequential(i -> items.find(eq("i", i)).projection(excludeId()), 4);
    expect(all(sideBySide), numbered(0, 100));
    expect(all(items.find(gt("i", 50)).projection(excludeId())), numbered(51, 100));
    expect(all(items.find(and(gt("i", 50), lte("i", 60))).projection(excludeId())), numbered(51, 61));
    expect(one(items.find(exists("i")).sort(descending("i")).first()).get("i"), 99);
    expect(one(items.find().projection(excludeId()).first()), nested());
  }

  private static void updateAndDelete(MongoCollection<Document> items) {
    expect(one(items.updateOne(eq("i", 10), set("i", 110))).getModifiedCount(), 1L);
    expect(one(items.updateMany(lt("i", 100), inc("i", 100))).getModifiedCount(), 99L);
    expect(one(items.deleteOne(eq("i", 110))).getDeletedCount(), 1L);
    expect(one(items.deleteMany(gte("i", 100))).getDeletedCount(), 99L);
    expect(one(items.estimatedDocumentCount()), 1L);
  }

  /** The stream opens in the background, so a start time keeps it from missing the first writes. */
  private static void watchBulkWrites(MongoCollection<Document> stock, BsonTimestamp start) {
    var pending = Flux.from(stock.watch().startAtOperationTime(start)).take(WRITES.size()).collectList().toFuture();
    expectFirstBulkWrite(one(stock.bulkWrite(WRITES)));
    var events = pending.join();
    expectChanges(events);
    expect(one(stock.watch().resumeAfter(events.get(0).getResumeToken())), events.get(1));
    expectRepeatedBulkWrite(() -> one(stock.bulkWrite(WRITES, new BulkWriteOptions().ordered(false))));
    expect(all(stock.find()), WRITTEN);
  }

  private static void transaction(MongoClient client, MongoCollection<Document> accounts) {
    one(accounts.insertMany(BEFORE_TRANSFER));
    try (ClientSession session = one(client.startSession())) {
      session.startTransaction();
      one(accounts.updateOne(session, eq("_id", 1), inc("balance", -30)));
      one(accounts.updateOne(session, eq("_id", 2), inc("balance", 30)));
      expect(all(accounts.find(session)), AFTER_TRANSFER);
      expect(all(accounts.find()), BEFORE_TRANSFER);
      one(session.commitTransaction());
      session.startTransaction();
      one(accounts.deleteMany(session, new Document()));
      one(session.abortTransaction());
    }
    expect(all(accounts.find()), AFTER_TRANSFER);
  }
}
