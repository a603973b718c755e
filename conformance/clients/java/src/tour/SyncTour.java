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

import com.mongodb.client.ClientSession;
import com.mongodb.client.MongoClient;
import com.mongodb.client.MongoClients;
import com.mongodb.client.MongoCollection;
import com.mongodb.client.MongoDatabase;
import com.mongodb.client.MongoIterable;
import com.mongodb.client.model.BulkWriteOptions;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.bson.Document;

/** A tour through the synchronous Java driver. */
public final class SyncTour {
  public static void main(String[] arguments) {
    try (MongoClient client = MongoClients.create(URI)) {
      MongoDatabase database = client.getDatabase(DATABASE);
      MongoCollection<Document> items = database.getCollection("items");
      insertAndRead(items);
      expect(all(items.aggregate(SUM_BY_PARITY)), SUMS);
      updateAndDelete(items);
      database.createCollection("stock");
      watchBulkWrites(database.getCollection("stock"));
      transaction(client, database.getCollection("accounts"));
    }
    printDriverVersion();
  }

  private static <T> List<T> all(MongoIterable<T> results) {
    return results.into(new ArrayList<>());
  }

  private static void insertAndRead(MongoCollection<Document> items) {
    Document first = nested();
    items.insertOne(first);
    expect(items.insertMany(numbered(0, 100)).getInsertedIds().size(), 100);
    expect(items.countDocuments(), 101L);
    expect(items.find().first(), first);
    expect(all(items.find().batchSize(30)).size(), 101);
    expect(items.find(eq("i", 71)).first().get("i"), 71);
    expect(all(items.find(gt("i", 50)).projection(excludeId())), numbered(51, 100));
    expect(all(items.find(and(gt("i", 50), lte("i", 60))).projection(excludeId())), numbered(51, 61));
    expect(items.find(exists("i")).sort(descending("i")).first().get("i"), 99);
    expect(items.find().projection(excludeId()).first(), nested());
  }

  private static void updateAndDelete(MongoCollection<Document> items) {
    expect(items.updateOne(eq("i", 10), set("i", 110)).getModifiedCount(), 1L);
    expect(items.updateMany(lt("i", 100), inc("i", 100)).getModifiedCount(), 99L);
    expect(items.deleteOne(eq("i", 110)).getDeletedCount(), 1L);
    expect(items.deleteMany(gte("i", 100)).getDeletedCount(), 99L);
    expect(items.estimatedDocumentCount(), 1L);
  }

  private static void watchBulkWrites(MongoCollection<Document> stock) {
    try (var stream = stock.watch().cursor()) {
      expectFirstBulkWrite(stock.bulkWrite(WRITES));
      var events = Stream.generate(stream::next).limit(WRITES.size()).toList();
      expectChanges(events);
      expect(stock.watch().resumeAfter(events.get(0).getResumeToken()).first(), events.get(1));
    }
    expectRepeatedBulkWrite(() -> stock.bulkWrite(WRITES, new BulkWriteOptions().ordered(false)));
    expect(all(stock.find()), WRITTEN);
  }

  private static void transaction(MongoClient client, MongoCollection<Document> accounts) {
    accounts.insertMany(BEFORE_TRANSFER);
    try (ClientSession session = client.startSession()) {
      session.withTransaction(() -> {
        accounts.updateOne(session, eq("_id", 1), inc("balance", -30));
        accounts.updateOne(session, eq("_id", 2), inc("balance", 30));
        expect(all(accounts.find(session)), AFTER_TRANSFER);
        expect(all(accounts.find()), BEFORE_TRANSFER);
        return null;
      });
      session.startTransaction();
      accounts.deleteMany(session, new Document());
      session.abortTransaction();
    }
    expect(all(accounts.find()), AFTER_TRANSFER);
  }
}
